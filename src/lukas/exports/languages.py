"""What `export` can be asked for."""

from enum import StrEnum


class Language(StrEnum):
    SQL = "sql"
    XLSX = "xlsx"
    PYTHON = "python"
    LATEX = "latex"
    DOT = "dot"
    SVG = "svg"
    ONNX = "onnx"


class CardFormat(StrEnum):
    TEXT = "text"
    MARKDOWN = "markdown"
    CSV = "csv"
    LATEX = "latex"
    HTML = "html"


class Engine(StrEnum):
    SQLITE = "sqlite"
    DUCKDB = "duckdb"
    POSTGRES = "postgres"
    POSTGRESQL = "postgresql"
    MYSQL = "mysql"
    MARIADB = "mariadb"
    SPARK = "spark"
    DATABRICKS = "databricks"
    BIGQUERY = "bigquery"
    SNOWFLAKE = "snowflake"
    SQLSERVER = "sqlserver"
    TSQL = "tsql"


class Answer(StrEnum):
    CLASS = "class"
    POINTS = "points"
    PROBABILITY = "probability"
