"""A name or a value as LaTeX prints it, with no character that LaTeX would obey or lack."""

import re
import unicodedata

from lukas.exports.diagram import one_line

_SYMBOLS = {
    **{"≤": r"\le", "≥": r"\ge", "⩽": r"\le", "⩾": r"\ge", "≠": r"\ne", "≈": r"\approx"},
    **{"∼": r"\sim", "≡": r"\equiv", "∞": r"\infty", "−": "-", "∓": r"\mp", "√": r"\surd"},
    **{"′": "'", "″": "''", "∈": r"\in", "∅": r"\emptyset", "∑": r"\Sigma", "∆": r"\Delta"},
    **{"↔": r"\leftrightarrow", "⇒": r"\Rightarrow", "⇔": r"\Leftrightarrow", "⋅": r"\cdot"},
    **{"⊕": r"\oplus", "⊗": r"\otimes", "∧": r"\wedge", "∨": r"\vee", "≪": r"\ll", "≫": r"\gg"},
    **{sign: f"^{{{plain}}}" for sign, plain in zip("⁰⁴⁵⁶⁷⁸⁹⁺⁻ⁿ", "0456789+-n", strict=True)},
    **{sign: f"_{{{plain}}}" for sign, plain in zip("₀₁₂₃₄₅₆₇₈₉₊₋", "0123456789+-", strict=True)},
}
_ESCAPES = str.maketrans(
    {sign: f"\\{sign}" for sign in "#$%&_{} "}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"`": r"\textasciigrave{}", "'": r"\textquotesingle{}", '"': r"\symbol{34}"}
    # Doubled, these would merge into one sign.
    | {sign: f"{sign}{{}}" for sign in "-<>,–‘’"}
    | dict.fromkeys("\u2002\u2003\u2009\u202f", r"\ ")
    | {sign: rf"\ensuremath{{{command}}}" for sign, command in _SYMBOLS.items()}
)
# A Greek letter by itself is a symbol, as in TNF-α. A Greek word takes a Greek font.
_GREEK_SYMBOL = re.compile(r"(?<![\u0370-\u03ff])[α-νξπρσ-ωΓΔΘΛΞΠΣΦΨΩ](?![\u0370-\u03ff])")
# pdfLaTeX knows few letters of these blocks, but can stack their accents.
_RARE_LATIN = re.compile(r"[\u01cd-\u0233\u1e00-\u1eff]")
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030c\u0323\u0327\u0328\u0331",
        "`'^~=u.\"rvdckb",
        strict=True,
    )
)


def typed(text: str) -> str:
    """The text in typewriter letters."""
    return rf"\texttt{{{escaped(text)}}}"


def escaped(text: str) -> str:
    plain = unicodedata.normalize("NFC", one_line(text)).translate(_ESCAPES)
    return _RARE_LATIN.sub(_accented, _GREEK_SYMBOL.sub(_greek, plain))


def _greek(found: re.Match[str]) -> str:
    name = unicodedata.name(found[0]).split()[-1].replace("LAMDA", "LAMBDA")
    return f"\\ensuremath{{\\{name.title() if found[0].isupper() else name.lower()}}}"


def _accented(found: re.Match[str]) -> str:
    letter, *marks = list(unicodedata.normalize("NFD", found[0]))
    if not set(marks) <= set(_ACCENTS):
        return found[0]
    for mark in marks:
        letter = f"\\{_ACCENTS[mark]}{{{letter}}}"
    return letter
