"""The logics that a formula can be evaluated in."""

from typing import Literal

Logic = Literal["lukasiewicz", "godel", "product"]
