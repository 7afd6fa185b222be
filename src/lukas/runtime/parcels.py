"""Values as bytes for another process, without what it has already or can work out itself."""

import io
import pickle
from functools import cache, cached_property
from typing import Any


def packed(value: object, without: object = None) -> bytes:
    """`value` less its cached properties, and with a gap wherever it refers to `without`."""

    class Packer(pickle.Pickler):
        def persistent_id(self, part: object) -> str | None:
            return "gap" if part is without and part is not None else None

        def reducer_override(self, part: Any) -> Any:
            kind: type = type(part)
            if not (cached := _cached_names(kind)):
                return NotImplemented
            state = {name: field for name, field in vars(part).items() if name not in cached}
            return object.__new__, (kind,), state

    parcel = io.BytesIO()
    Packer(parcel, pickle.HIGHEST_PROTOCOL).dump(value)
    return parcel.getvalue()


def unpacked(parcel: bytes, filling: object = None) -> Any:
    """The value, with `filling` in its gaps. This runs code, so it is never for a user's file."""

    class Unpacker(pickle.Unpickler):
        def persistent_load(self, _: str) -> object:
            return filling

    return Unpacker(io.BytesIO(parcel)).load()


@cache
def _cached_names(kind: type) -> frozenset[str]:
    """Other libraries' classes have their own ways to be pickled, and are left to them."""
    if not kind.__module__.startswith("lukas."):
        return frozenset()
    members = (member for base in kind.__mro__ for member in vars(base).items())
    return frozenset(name for name, member in members if isinstance(member, cached_property))
