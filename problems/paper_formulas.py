"""The formulas that Carlos Leandro's paper sets out to recover, with its misprints mended."""

_FIFTH = "((i4 and i5 -> i6) or (i1 and i5 -> i2)) and (i1 and i3 -> i2)"

PAPER_FORMULAS = {
    "1": "i1 and i3 -> i6",
    "2": "(i4 -> i6) and (i6 -> i2)",
    "3": "((i1 -> i4) or (i6 -> i2)) and (i6 -> i1)",
    "4": "(i4 and i5 -> i6) and (i1 and i5 -> i2)",
    "5": _FIFTH,
    "6": f"{_FIFTH} and (i6 -> i4)",
    "four-valued": ("(i4 and i5 -> i6) and (i1 and i5 -> i2) and (i1 and i2 -> i3) and (i6 -> i4)"),
    "deep": "(((i1 and i2) or (i2 and i3)) and ((i3 and i4) or (i4 and i5))) or (i5 and i6)",
}
# The paper only comes near to this one, on four truth values.
SECOND_EXAMPLE = "((i4 and i5 -> i6) or (i1 and i5 -> i2)) and (i1 and i2 -> i3) and (i6 -> i4)"
