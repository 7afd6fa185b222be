"""From the address of a Dask scheduler to joblib's back end for it."""

from collections.abc import Iterator
from contextlib import contextmanager

from joblib import parallel_config

from lukas.errors import InputError

# Seconds. A scheduler that is up answers in far less, and Dask's own 30 look like a hang.
CONNECTING_TIME = 3


@contextmanager
def on_cluster(address: str) -> Iterator[None]:
    """Inside the block, restarts run on the workers of this scheduler."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install it with: pip install dask distributed"
        ) from None
    if not address.strip():
        raise InputError("--scheduler needs an address, such as tcp://HOST:8786")
    try:
        client = Client(address, timeout=CONNECTING_TIME, set_as_default=False)
    except OSError:
        raise InputError(
            f"no Dask scheduler answered at {address} within {CONNECTING_TIME} seconds; "
            "check the address, and that `dask scheduler` is running there"
        ) from None
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"--scheduler takes an address such as tcp://HOST:8786, not {address!r}: {error}"
        ) from None
    try:
        with parallel_config(backend="dask", client=client):
            yield
    finally:
        client.close()
