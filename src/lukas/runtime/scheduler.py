"""From the address of a Dask scheduler to joblib's back end for it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from joblib import parallel_config

from lukas.errors import InputError

# Seconds. A scheduler that is up answers in far less, and Dask's own 30 look like a hang.
CONNECTING_TIME = 3
LAST_PORT = 2**16 - 1


@contextmanager
def on_cluster(address: str) -> Iterator[None]:
    """Inside the block, restarts run on the workers of this scheduler."""
    try:
        from distributed import Client, Security
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install it with: pip install dask distributed"
        ) from None
    try:
        host, port = get_address_host_port(address)
    except (ValueError, NotImplementedError):
        host, port = "", 0
    if not (host and 0 < port <= LAST_PORT):
        raise InputError(f"--scheduler takes an address such as tcp://HOST:8786, not {address!r}")
    if address.startswith("tls://") and not Security().tls_ca_file:
        raise InputError(f"{address} needs certificates: set distributed.comm.tls for Dask")
    # Dask would log a traceback beside each failure that lukas explains in a line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=CONNECTING_TIME, set_as_default=False)
    except OSError:
        raise InputError(
            f"no Dask scheduler answered at {address} within {CONNECTING_TIME} seconds; "
            "check the address, and that `dask scheduler` is running there"
        ) from None
    except (TypeError, ValueError) as error:  # Dask's own configuration may be at fault.
        raise InputError(f"cannot connect to {address}: {error}") from None
    try:
        with parallel_config(backend="dask", client=client):
            yield
    finally:
        client.close()
