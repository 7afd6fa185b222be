"""How papers, LaTeX and provers spell our symbols. All of it is read, and none is printed."""

import re

from lukas.logic.spelling import WORD

_SPELLINGS = {
    "not": r"\neg \lnot",
    "and": r"⊙ ⨂ ⨀ \otimes \odot",
    "or": r"⨁ \oplus",
    "->": r"=> ==> --> ⊃ ⟶ ⟹ \to \rightarrow \Rightarrow \longrightarrow \Longrightarrow "
    r"\implies \supset",
    "<->": r"<=> <==> <--> ≡ ⟷ ⟺ \leftrightarrow \Leftrightarrow \longleftrightarrow "
    r"\Longleftrightarrow \iff \equiv",
    "∧": r"/\ ⋀ \land \wedge",
    "∨": r"\/ ⋁ \lor \vee",
    "⊥": r"\bot \perp",
    "⊤": r"\top",
    "min": r"\min",
    "max": r"\max",
    "(": r"[ \lbrack",
    ")": r"] \rbrack",
    "{": r"\{",
    "}": r"\}",
    "in": r"∈ \in",
    "<=": r"⩽ \le \leq",
    ">=": r"⩾ \ge \geq",
    "!=": r"\ne \neq",
}
# Each foreign symbol, and ours that it stands for.
OURS = {theirs: ours for ours, all_theirs in _SPELLINGS.items() for theirs in all_theirs.split()}

_COMMAND_END = "(?![a-zA-Z])"
FOREIGN = "|".join(
    re.escape(symbol).replace("/", r"\/") + (_COMMAND_END if symbol[-1].isalpha() else "")
    for symbol in sorted(OURS, key=len, reverse=True)
)
# What only sets LaTeX in type: the signs around a formula, the sizes of brackets, and spaces.
TYPESETTING = rf"\$|\\[,;:! ()\[\]]|\\(?:left|right|[bB]igg?[lr]?|q?quad){_COMMAND_END}"
# `x_{1}`, `\mathit{age}` and `\mathit{x}_1`.
_FONTS = r"\\(?:math(?:it|rm|sf|tt)|text(?:it|tt)?)"
_INDEX = r"\{\w+\}"
LATEX_NAME = rf"[^\W\d]\w*(?<=_){_INDEX}|{_FONTS}\{{(?:\\_|{WORD})++\}}(?:_(?:{_INDEX}|\w))?"


def latex_name(text: str) -> str:
    """The name that a match of `LATEX_NAME` spells: `x_{1}` is `x_1`."""
    return re.sub(rf"{_FONTS}|[\\{{}}]", "", text)
