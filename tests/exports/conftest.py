from contextlib import ExitStack
from functools import cache

import pytest

import lukas
from support.engines import STARTERS, in_python


@pytest.fixture(scope="session")
def started():
    """Starts an engine on first use. All stop when the tests end."""
    with ExitStack() as stack:
        yield cache(lambda name: stack.enter_context(STARTERS[name]()))


@pytest.fixture(scope="session", params=STARTERS)
def engine(request, started):
    return started(request.param)


@pytest.fixture(scope="session", params=["python", *STARTERS])
def exported(request, started):
    """Runs a subject's export on a table, and gives the results of each dialect that applies."""
    if request.param == "python":
        return in_python
    engine = started(request.param)

    def in_sql(subject, table, give=None):
        engine.load(table)
        queries = [
            lukas.export(subject, "sql", dialect=each, give=give) for each in engine.dialects
        ]
        # PostgreSQL needs its dialect to tell the text 1 from the number.
        if request.param == "postgres" and "TYPEOF(" in queries[0]:
            del queries[0]
        return list(map(engine.select, queries))

    return in_sql
