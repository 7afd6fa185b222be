"""From a file in any format to named columns of raw cells."""

from lukas.data.sources.formats import open_table
from lukas.data.sources.layout import Layout
from lukas.data.sources.raw_table import RawTable

__all__ = ["Layout", "RawTable", "open_table"]
