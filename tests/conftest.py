import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data_dir() -> Path:
    """The folder of public tables, which are not part of the repository."""
    folder = os.environ.get("LUKAS_DATA")
    if not folder:
        pytest.skip("set LUKAS_DATA to a folder with mushroom.csv and the other public tables")
    if not Path(folder).is_dir():
        pytest.skip(f"LUKAS_DATA is {folder}, which is not a folder")
    return Path(folder).resolve()
