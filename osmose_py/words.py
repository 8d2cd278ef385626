"""Numbers and lists as they are written for people, on the console and in the report."""

import math
from collections.abc import Iterable

MISSING = "\N{EN DASH}"


def number(value: float, like: float | None = None) -> str:
    """Three significant digits, or as many decimals as `like` would be given."""
    size = abs(like or value)
    if not math.isfinite(value):
        return MISSING
    if value == 0 or not 1e-4 <= size < 1e12:
        return f"{value:.3g}"
    return f"{value:,.{max(2 - math.floor(math.log10(size)), 0)}f}"


def counted(count: float, noun: str) -> str:
    return f"{round(count, 2):,.10g} {noun}{'' if count == 1 else 's'}"


def listing(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
