"""Values in exact arithmetic.

A value is an int, or a float that stands for the decimal that it prints as. No value or sum has
more than 15 digits, so two floats compare as their decimals do. Sums are made in whole units.
"""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import TypeAlias

from ..errors import InputError, quoted
from ..limits import MAX_VALUE_DECIMALS, MAX_VALUE_DIGITS

Value: TypeAlias = int | float
Exact: TypeAlias = int | Fraction

_FLOAT_ERROR = Fraction(1, 10**13)
_ROUNDED_DIGITS = 6


def to_exact(value: Value) -> Exact:
    return value if isinstance(value, int) else Fraction(repr(float(value)))


def as_value(amount: Exact) -> Value:
    return int(amount) if amount.denominator == 1 else float(amount)


def simplest(amount: Exact) -> Exact:
    """The fraction that a computed number stands for, as 133.33333333333334 does for 400/3."""
    if not _is_too_fine(amount):
        return amount
    near = Fraction(amount).limit_denominator(1000)
    return near if abs(near - amount) <= amount * _FLOAT_ERROR else amount


def rounded(amount: Exact) -> Exact:
    """The amount to a few digits, if it has more decimals than a value can have."""
    if not _is_too_fine(amount):
        return amount
    decimals = _ROUNDED_DIGITS - 1 - (Decimal(amount.numerator) / amount.denominator).adjusted()
    return round(Fraction(amount), min(max(decimals, 0), MAX_VALUE_DECIMALS)) or amount


def _is_too_fine(amount: Exact) -> bool:
    return bool(10**MAX_VALUE_DECIMALS % amount.denominator)


def difference(first: Value, second: Value) -> Value:
    return as_value(to_exact(first) - to_exact(second))


def check_value(value: object, name: str) -> Value:
    if isinstance(value, bool) or not isinstance(value, Real | Decimal) or not _is_positive(value):
        raise InputError(f"{name} must be a number above 0, not {_shown(value)}")
    amount = int(value) if isinstance(value, Integral) else Fraction(str(value))
    if amount >= 10**MAX_VALUE_DIGITS:
        raise InputError(f"{name} has more than the limit of {MAX_VALUE_DIGITS} digits")
    if _is_too_fine(amount):
        limit = f"more than the limit of {MAX_VALUE_DECIMALS} decimals"
        raise InputError(f"{name} is {_shown(value)}, with {limit}; round the values")
    check_total(amount, amount)
    return as_value(amount)


def _is_positive(value: Real | Decimal) -> bool:
    is_finite = isinstance(value, Integral | Fraction) or math.isfinite(value)
    return is_finite and not value <= 0


def _shown(value: object) -> str:
    is_printable = isinstance(value, Fraction) and abs(value) < 1e300
    return quoted(as_value(value) if isinstance(value, Fraction) and is_printable else value)


def check_total(total: Exact, unit: Exact) -> None:
    if total * 10 ** decimals_of(unit) >= 10**MAX_VALUE_DIGITS:
        raise InputError(
            f"the values of all requests add up to more than the limit of {MAX_VALUE_DIGITS} "
            "digits, with their decimals; round them, or give them in a larger unit"
        )


def unit_of(values: Iterable[Value]) -> Exact:
    """Their greatest common divisor, or 1 if there are none."""
    scale = 10**MAX_VALUE_DECIMALS
    unit = Fraction(
        math.gcd(*(int(to_exact(value) * scale) for value in set(values))) or scale, scale
    )
    return unit.numerator if unit.denominator == 1 else unit


def decimals_of(unit: Exact) -> int:
    return next(places for places in range(MAX_VALUE_DECIMALS + 1) if not unit * 10**places % 1)


def in_digits(value: Value | Fraction) -> str:
    """The number written out, with no exponent."""
    return format(Decimal(repr(as_value(value) if isinstance(value, Fraction) else value)), "f")
