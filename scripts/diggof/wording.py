"""Numbers and lists as messages and the report write them."""

import math
from collections.abc import Iterable, Sequence

_NAMED = 5
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def p_text(mlog10p: float) -> str:
    """A p-value to two digits, from its −log10, which may lie beyond the range of floats."""
    if not math.isfinite(mlog10p):
        return "–"
    power = math.floor(-mlog10p)
    digits = round(10 ** (-mlog10p - power), 1)
    if digits == 10:
        digits, power = 1.0, power + 1
    if power >= -3:
        return f"{digits * 10.0**power:.{1 - power}f}"
    return f"{digits:.1f}×10{str(power).translate(_RAISED)}"


def share_text(share: float) -> str:
    """A probability that is at hand as a float, such as a q-value or a threshold."""
    return "<10⁻³⁰⁰" if share < 1e-300 else p_text(-math.log10(share))


def counted(number: int, one: str, many: str = "") -> str:
    """Such as "1 gene" or "1,200 genes"."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def a_few(names: Sequence[str]) -> str:
    """The first few of `names`, and how many more there are."""
    rest = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + rest


def listed(items: Iterable[str]) -> str:
    """Such as "a, b and c"."""
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


def number_text(value: float | None, form: str = ",.0f") -> str:
    """`value` in the format `form`, with a true minus sign, or a dash if it is missing."""
    return "–" if value is None or math.isnan(value) else format(value, form).replace("-", "−")
