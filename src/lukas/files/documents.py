"""The JSON files that lukas writes: each names its format and version, and is only ever parsed."""

import json
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lukas.errors import InputError


@dataclass(frozen=True)
class Format:
    """A kind of file: the `noun` in its name and messages, and the `command` that writes one."""

    noun: str
    # Raise this when an older lukas would misread a file. A new key alone needs no new version.
    version: int
    command: str

    @property
    def name(self) -> str:
        return f"lukas-{self.noun}"

    def document(self, content: Mapping[str, Any]) -> dict[str, Any]:
        return {"format": self.name, "version": self.version, **content}

    def read(self, text: str) -> dict[str, Any]:
        """The JSON object in `text`, if it has this format and a version that can be read."""
        try:
            document = json.loads(text)
        except json.JSONDecodeError as error:
            raise InputError(f"the {self.noun} file is not valid JSON: {error}") from None
        except RecursionError:
            raise InputError(f"the {self.noun} file is not valid JSON: nested too deeply") from None
        except ValueError:
            raise self.damaged("a number has thousands of digits") from None
        if not isinstance(document, dict) or document.get("format") != self.name:
            raise InputError(f"this JSON is not a {self.noun} file; `{self.command}` writes one")
        version = self.field(document, "version", int)
        if isinstance(version, bool) or version < 1:
            raise self.damaged("'version' is not a number from 1 up")
        if version > self.version:
            raise InputError(
                f"the {self.noun} file has version {version}, and this lukas reads up to "
                f"{self.version}; upgrade lukas"
            )
        return document

    def field(self, holder: Any, key: str, kind: type | tuple[type, ...]) -> Any:
        if not isinstance(holder, dict) or not isinstance(holder.get(key), kind):
            raise self.damaged(f"{key!r} is missing or of the wrong type")
        value = holder.get(key)
        # NaN fails the comparison too.
        if isinstance(value, int | float) and not abs(value) <= sys.float_info.max:
            raise self.damaged(f"{key!r} is not a finite number")
        return value

    def damaged(self, cause: str) -> InputError:
        return InputError(f"the {self.noun} file is damaged: {cause}")
