"""From a file in any format to named columns of raw cells."""

from lukas.tables.sources.formats import open_table
from lukas.tables.sources.layout import Layout
from lukas.tables.sources.raw_table import RawTable

__all__ = ["Layout", "RawTable", "open_table"]
