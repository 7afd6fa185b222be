"""Characters that a terminal would obey instead of show, and the escapes that stand for them."""

import re

# Controls but for tab and line ends, separators of lines, signs that reorder the text after them,
# and the surrogates that stand for bytes which were no UTF-8.
UNSAFE = r"(?:[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff](?<!\r(?=\n)))"
ESCAPE = r"\\u[0-9a-fA-F]{4}"

_UNSAFE = re.compile(UNSAFE)
_ESCAPE = re.compile(ESCAPE)


def visible(text: str) -> str:
    r"""The text with each unsafe character as `\u001b`, which is its spelling in JSON too."""
    return _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def unescaped(escapes: str) -> str:
    """The characters that a run of escapes stands for."""
    return _ESCAPE.sub(lambda found: chr(int(found[0][2:], 16)), escapes)
