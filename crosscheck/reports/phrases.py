"""The phrases of a report. The same ones serve the exact and the floating twin."""

from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, Context, Decimal
from itertools import groupby
from typing import Any, NamedTuple

from eigentwin.records import format_value
from exact.spectrum import HasSpectrum

_MOST_VALUES = 8
_MOST_COEFFICIENT = 10**6


class Subject(NamedTuple):
    """How one operation is shown: the name and field of its headline count, and the details."""

    label: str
    headline: str
    describe: Callable[[Any], str]


def upper_bound(bound: float | None) -> str:
    """Two digits, rounded up so that the printed bound still holds."""
    if not bound:
        return "-" if bound is None else "0"
    return f"{float(Context(prec=2, rounding=ROUND_CEILING).plus(Decimal(bound))):.1e}"


def value_list(result: Any, values: Sequence[complex]) -> str:
    """The distinct values from the right, each conjugate pair once."""
    if hasattr(result, "eigenvalues"):
        found = [(each.value, each.blocks) for each in result.eigenvalues]
    else:
        found = [(complex(value), (1,)) for value in values]
    # A list that cannot be complete is only a sample, and gets less room.
    items, shown, room = list[str](), 0, _MOST_VALUES // (1 + (len(found) > 2 * _MOST_VALUES))
    for value, blocks in sorted(found, key=lambda item: (-item[0].real, -item[0].imag)):
        paired = value.imag != 0 and (value.conjugate(), blocks) in found
        if len(items) < room and not (paired and value.imag < 0):
            items.append((_pair(value) if paired else format_value(value)) + _multiplicity(blocks))
            shown += sum(blocks) * (1 + paired)
    rest = f" and {len(values) - shown} more (see --json)" if shown < len(values) else ""
    return ", ".join(items) + rest


def _pair(value: complex) -> str:
    return f"{format_value(value.real) if value.real else ''}±{format_value(1j * value.imag)}"


def _multiplicity(blocks: tuple[int, ...]) -> str:
    if blocks == (1,):
        return ""
    return f" ({sum(blocks)} times, Jordan block{'s' * (len(blocks) > 1)} {number_list(blocks)})"


def number_list(numbers: Sequence[int]) -> str:
    runs = [(number, len(list(run))) for number, run in groupby(numbers)]
    return ", ".join(
        f"{number} ({length} times)" if length > 4 else ", ".join([str(number)] * length)
        for number, length in runs
    )


def listed(one: str, many: str, numbers: Sequence[int]) -> str:
    return f" {many if len(numbers) > 1 else one} {number_list(numbers)}." if numbers else ""


def _equations(result: Any) -> str:
    """The polynomials behind irrational values, where they are short enough to be of use."""
    if not isinstance(result, HasSpectrum) or len(result.eigenvalues) > 2 * _MOST_VALUES:
        return ""
    factors = [f for f in result.spectrum.factors if f.is_real and 2 <= f.degree <= 4]
    integers = [factor.integer_coefficients() for factor in factors]
    short = [_polynomial(c) for c in integers if max(map(abs, c)) < _MOST_COEFFICIENT]
    return f" They include the roots of {' and '.join(short)}." if 0 < len(short) <= 2 else ""


def _polynomial(coefficients: Sequence[int]) -> str:
    terms = []
    for power, value in enumerate(reversed(coefficients)):
        if value:
            size = "" if abs(value) == 1 and power else str(abs(value))
            terms.append(f"{'-' if value < 0 else '+'} {size}{('', 's', 's²', 's³', 's⁴')[power]}")
    return " ".join(reversed(terms)).removeprefix("+ ")


def finite_values(result: Any, noun: str) -> str:
    if not len(result.values):
        return f"No finite {noun}."
    return f"At {value_list(result, result.values)}.{_equations(result)}"


def singular_part(result: Any) -> str:
    right = listed("Right index", "Right indices", result.right_indices)
    return f" Normal rank {result.normal_rank}.{right}" + listed(
        "Left index", "Left indices", result.left_indices
    )
