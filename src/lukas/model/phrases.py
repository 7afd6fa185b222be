"""Counts and shares in words, for remarks."""


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def accuracy_remark(errors: int, rows: int, noun: str = "row") -> str:
    accuracy = percent(1 - errors / rows)
    return f"accuracy {accuracy}: {counted(errors, 'error')} in {counted(rows, noun)}"


def percent(accuracy: float) -> str:
    # Rounding must not show a rule with errors as 100%.
    return f"{accuracy if accuracy == 1 else min(accuracy, 0.9999):.2%}"
