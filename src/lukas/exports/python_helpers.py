"""The functions that exported Python calls. Those that a rule needs are copied into it as they
stand here, so they import nothing."""


def text(cell: object) -> str | None:
    """The cell's trimmed text, or None if it is missing."""
    if cell is None or type(cell).__name__ == "NAType" or cell != cell:
        return None
    if isinstance(cell, float):
        return str(cell + 0.0).removesuffix(".0")
    if hasattr(cell, "isoformat"):
        return str(cell.isoformat()).removesuffix("T00:00:00")
    return str(cell).strip() or None


def value(cell: object) -> float | None:
    """The number that the cell holds or spells, if any."""
    if isinstance(cell, int | float):
        return cell if cell == cell else None
    spelled = text(cell)
    if spelled is None or "_" in spelled or not spelled.isascii():
        return None
    try:
        return int(spelled) if spelled.lstrip("+-").isdigit() else float(spelled)
    except ValueError:
        return None


def empty(row: dict[str, object], names: list[str], gaps: list[object], but: list[str]) -> None:
    """Make a cell None if it is one of the `gaps`, by its text in lower case or by its number."""
    for name in names:
        spelled = text(row.get(name))
        if spelled and spelled not in but and (spelled.lower() in gaps or value(spelled) in gaps):
            row[name] = None


def respell(row: dict[str, object], name: str, meanings: dict[str, object]) -> None:
    """Replace a cell by what its text in lower case means."""
    if (word := (text(row.get(name)) or "").lower()) in meanings:
        row[name] = meanings[word]


def boolean(cell: object) -> str | None:
    """The cell's text, in which the numbers 1 and 0 are True and False."""
    if isinstance(cell, str) or value(cell) not in (0, 1):
        return text(cell)
    return str(value(cell) == 1)


def number(cell: object) -> float:
    """The cell as a number. A missing one is NaN, which fails every comparison."""
    found = value(cell)
    if found is None and text(cell) is not None:
        raise ValueError(f"{cell!r} is not a number")
    return float("nan") if found is None else float(found)


def degree(cell: object) -> float:
    """A number in [0, 1] or a Boolean. A missing one is 0."""
    word = (text(cell) or "false").lower()
    above, _, below = {"true": "1", "false": "0"}.get(word, word).partition("/")
    found = number(above) / number(below or 1)
    if not -1e-9 <= found <= 1 + 1e-9:
        raise ValueError(f"{cell!r} is not a degree in [0, 1]")
    return clip(found)


def moment(cell: object) -> float:
    """A date or its ISO 8601 text, as microseconds in UTC. A missing one is NaN."""
    spelled = text(cell)
    if spelled is None:
        return float("nan")
    # A quarter, a month or a week is its first day.
    if spelled[-2:-1] == "Q":
        spelled = f"{spelled[:4]}-{3 * int(spelled[-1]) - 2:02}"
    spelled = spelled + "-01" if len(spelled) == 7 else spelled.partition("/")[0]
    if spelled[4:5] + spelled[7:8] != "--":
        raise ValueError(f"{cell!r} is not a date such as 2021-03-01")
    year, month, day = map(int, spelled[:10].split("-"))
    # Years that start in March end with their leap day.
    year, month = divmod(12 * year + month - 3, 12)
    days = 365 * year + year // 4 - year // 100 + year // 400 + (153 * month + 2) // 5 + day
    clock, sign, zone = spelled[11:].removesuffix("Z").partition("+" if "+" in spelled else "-")
    ahead = (60 * int(zone[:2] or 0) + int(zone[2:].lstrip(":") or 0)) * (-1 if sign == "-" else 1)
    minutes = 1440 * days + 60 * int(clock[:2] or 0) + int(clock[3:5] or 0) - ahead
    return (60 * minutes + int(clock[6:8] or 0)) * 10**6 + int(clock[9:15].ljust(6, "0"))


def duration(cell: object) -> float:
    """A duration or a time of day, or its text, as microseconds. A missing one is NaN."""
    if text(cell) is None:
        return float("nan")
    days, unit, clock = str(cell).strip().rpartition(" day")
    clock = clock.lstrip("s, +")
    if not unit and ":" not in clock:
        raise ValueError(f"{cell!r} is not a duration or time such as 14:30:00")
    whole, _, part = (clock.lstrip("-") or "0").partition(".")
    hours, minutes, seconds = map(int, f"{whole}:0:0".split(":")[:3])
    ticks = (3600 * hours + 60 * minutes + seconds) * 10**6 + int(part[:6].ljust(6, "0"))
    return int(days or 0) * 86_400 * 10**6 + (-ticks if clock.startswith("-") else ticks)


def ramp(cell: object, start: float, end: float) -> float:
    """From 0 at `start` to 1 at `end`. A missing cell gives 0."""
    return 0.0 if text(cell) is None else clip((number(cell) - start) / (end - start))


def all_of(*degrees: float) -> float:
    """Łukasiewicz `and`."""
    return at_least(len(degrees), *degrees)


def any_of(*degrees: float) -> float:
    """Łukasiewicz `or`."""
    return at_least(1, *degrees)


def implies(premise: float, conclusion: float) -> float:
    return clip(1 - premise + conclusion)


def equivalent(left: float, right: float) -> float:
    return 1 - abs(left - right)


def at_least(k: int, *degrees: float) -> float:
    return clip(sum(degrees) - (k - 1))


def at_most(k: int, *degrees: float) -> float:
    return clip(k + 1 - sum(degrees))


def exactly(k: int, *degrees: float) -> float:
    return clip(1 - abs(sum(degrees) - k))


def clip(total: float) -> float:
    return min(max(total, 0.0), 1.0)


def holds(truth: float) -> bool:
    """A degree holds from one half up. The slack forgives rounding."""
    return truth >= 0.5 - 1e-9


def climbed(height: float, stairs: list[tuple[int | None, float]]) -> float:
    """The share of the last step that starts at this height or below."""
    return [share for start, share in stairs if start is None or start <= height][-1]
