"""The λ tables: how close rule R comes to two unrepresentable neurons."""

from collections.abc import Iterator

import lukas
from benchmarks.core import Row
from benchmarks.harness import print_table, span

THREE_INPUTS = "at least 2 of (not x1, x2, x3)"
THREE_INPUT_FORMS = (
    "x3 or (not x1 and x2)",
    "x3 and (not x1 or x2)",
    "not x1 and (x2 or x3)",
)
# By the number of truth values. The paper names all but the first by one fewer.
THREE_INPUT_FIGURES = {
    2: "0.125",
    4: "0.1302",
    5: "0.1300",
    6: "0.1296",
    11: "0.1281",
    21: "0.1268",
    31: "0.1263",
    51: "0.1258",
}
FIVE_INPUTS = "at least 4 of (not x1, x2, not x3, x4, not x5)"
FIVE_INPUT_FIGURES = {2: "0.094", 3: "0.082", 4: "0.076", 5: "0.071", 10: "0.062"}


def print_similarity() -> None:
    print_table(
        f"λ for `{THREE_INPUTS}`",
        ["Truth values", "Paper", "Its three forms", "`approximate`"],
        three_input_rows(),
    )
    print_table(
        f"λ for `{FIVE_INPUTS}`",
        ["Truth values", "Paper's best", "`approximate`"],
        ([n, printed, closest(FIVE_INPUTS, n)] for n, printed in FIVE_INPUT_FIGURES.items()),
    )


def three_input_rows() -> Iterator[Row]:
    for values, printed in THREE_INPUT_FIGURES.items():
        forms = (lukas.similarity(THREE_INPUTS, form, values=values) for form in THREE_INPUT_FORMS)
        yield [values, printed, span(forms, ".4f"), closest(THREE_INPUTS, values)]


def closest(gate: str, values: int) -> str:
    return f"{lukas.approximate(gate, values=values).similarity:.4f}"
