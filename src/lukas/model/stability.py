"""What came of learning again on bootstrap samples. `learner/stability.py` does that."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from lukas.model.file_fields import FORMAT, NUMBER, is_number, optional
from lukas.model.measure_words import NAMES, figure_text, gap_text
from lukas.model.phrases import counted

# Columns that the rule does not test are named only if this share of the fits do.
NOTABLE_SHARE = 0.2


class Optimism(NamedTuple):
    """By how much a fit did better on its own sample than on the table, on average."""

    measure: str
    apparent: float
    optimism: float

    @property
    def corrected(self) -> float:
        return self.apparent - self.optimism


@dataclass(frozen=True)
class Stability:
    """Of the rule that has this `size` and the columns `tested`. `rules` of the fits differ."""

    samples: int
    rules: int
    tested: tuple[str, ...]
    size: int
    shares: tuple[tuple[str, float], ...]  # Of the fits that test each column, the greatest first.
    optimisms: tuple[Optimism, ...]

    @property
    def summary(self) -> str:
        rules = counted(self.rules, "different rule") if self.rules > 1 else "the same rule"
        return f"{counted(self.samples, 'bootstrap sample')} gave {rules}"

    @property
    def notable(self) -> list[tuple[str, float]]:
        return [each for each in self.shares if each[0] in self.tested or each[1] >= NOTABLE_SHARE]

    def remarks(self) -> list[str]:
        said = [f"stability: {self.summary}"]
        said += ["  tested in  column"] * bool(self.notable)
        for name, share in self.notable:
            said.append(
                f"  {share:>9.0%}  {name}" + " (not in this rule)" * (name not in self.tested)
            )
        said += [f"  {'':11}  training rows  optimism  corrected"] * bool(self.optimisms)
        for each in self.optimisms:
            key = each.measure
            own, left = (figure_text(key, figure) for figure in (each.apparent, each.corrected))
            said.append(
                f"  {NAMES[key]:11}  {own:>13}  {gap_text(key, each.optimism):>8}  {left:>9}"
            )
        return said

    def document(self) -> dict[str, Any]:
        """The keys of `learn --json`."""
        measures = {
            each.measure: {
                "apparent": each.apparent,
                "optimism": each.optimism,
                "corrected": each.corrected,
            }
            for each in self.optimisms
        }
        bootstrap = {"samples": self.samples, "different_rules": self.rules, "measures": measures}
        return {"stability": dict(self.shares), "bootstrap": bootstrap}

    def stored(self) -> dict[str, Any]:
        own = self.document()
        rule = {"tested": self.tested, "size": self.size}
        return own["bootstrap"] | rule | {"shares": own["stability"]}

    @classmethod
    def restored(cls, document: dict[str, Any]) -> "Stability | None":
        if (holder := optional(document, "stability", dict)) is None:
            return None
        samples, rules, size = (
            FORMAT.field(holder, key, int) for key in ("samples", "different_rules", "size")
        )
        shares, measures = (FORMAT.field(holder, key, dict) for key in ("shares", "measures"))
        tested = FORMAT.field(holder, "tested", list)
        if not (
            all(is_number(share) for share in shares.values())
            and all(isinstance(name, str) for name in tested)
            and all(key in NAMES for key in measures)
        ):
            raise FORMAT.damaged("'stability' does not hold columns, shares and measures")
        optimisms = (
            Optimism(key, *(FORMAT.field(own, name, NUMBER) for name in ("apparent", "optimism")))
            for key, own in measures.items()
        )
        return cls(samples, rules, tuple(tested), size, tuple(shares.items()), tuple(optimisms))
