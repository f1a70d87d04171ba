"""Amounts of traffic, which stay exact."""

from decimal import Decimal, InvalidOperation
from fractions import Fraction

from ...errors import InputError, quoted

Volume = int | Fraction


def parse_volume(value: object, file: object, line: int | None = None) -> Volume:
    """An exact number, since with floats 2.1 / 0.3 would round up to 8 requests."""
    text = str(value).strip()
    if text.isascii() and text.isdigit() and len(text) < 19:
        return int(text)
    try:
        number = Decimal(text if len(text) < 400 and "_" not in text else "")
    except InvalidOperation:
        raise InputError(f"{quoted(value)} is not a number", file, line) from None
    if not number.is_finite() or abs(number.adjusted()) > 400:
        raise InputError(f"{quoted(value)} is not a usable number", file, line)
    if number < 0:
        raise InputError(f"{quoted(value)} is negative", file, line)
    return Fraction(number)
