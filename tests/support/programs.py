"""Finding the programs that some tests run. `make programs` installs them."""

import os
import shutil
from pathlib import Path

import pytest

# Debian keeps servers off a user's PATH.
ELSEWHERE = [
    "/usr/sbin",
    *map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)),
]


def program(*names):
    """The path of the first of these programs that is installed."""
    folders = os.pathsep.join([os.environ.get("PATH", ""), *ELSEWHERE])
    for name in names:
        if path := shutil.which(name, path=folders):
            return path
    return lacking(names[0])


def lacking(what):
    """Skip the test, or fail it where every program must be there."""
    reason = f"{what} is not installed; `make programs` installs it"
    if os.environ.get("LUKAS_REQUIRE_PROGRAMS"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)
