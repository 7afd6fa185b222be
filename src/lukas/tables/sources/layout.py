"""What the user says about how a table was saved."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Layout:
    """The user's overrides. None means guess."""

    encoding: str | None = None
    separator: str | None = None
    header: bool | None = None
    skip: int | None = None
    sheet: str | None = None
    header_rows: int | None = None
    footer: int | None = None
    # Columns that must be there. They choose among sheets, and among the rows of a header.
    wanted: tuple[str, ...] = ()
