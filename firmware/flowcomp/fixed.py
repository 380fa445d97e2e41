"""Decimal fixed point.

`Fixed` lets a formula read as it is printed. The 250 ms cycle works on plain
scaled integers instead, and meets `Fixed` through `scaled` and `from_scaled`.

In a comparison with an int the Fixed goes on the left: MicroPython refuses `0 < x`.
"""

from flowcomp.text import Refusal, quoted

PLACES = 18
ONE: int = 10**PLACES
_TENS = tuple(10**power for power in range(PLACES + 1))
_MAX_DIGITS = 18  # before the point
_MAX_TEXT = 48
_MAX_EXPONENT = 41  # e**41 has 18 digits
_LN2 = 693147180559945309417232121458176568  # 36 places


def _ten_to(power: int) -> int:
    return _TENS[power] if 0 <= power <= PLACES else 10**power  # type: ignore[no-any-return]


def divide(numerator: int, denominator: int) -> int:
    """The nearest integer to the quotient; a half rounds away from zero."""
    if denominator < 0:
        numerator, denominator = -numerator, -denominator
    if numerator < 0:
        return -(((denominator >> 1) - numerator) // denominator)
    return (numerator + (denominator >> 1)) // denominator


def decimal(value: int, places: int, shown: "int | None" = None) -> str:
    """The text of value / 10**places, rounded half up to `shown` places."""
    if shown is None:
        shown = places
    value = divide(value, _ten_to(places - shown)) if shown < places else value * _ten_to(shown - places)
    if not shown:
        return str(value)
    # In one step: MicroPython looks up each text that it makes among all its names.
    whole, fraction = divmod(abs(value), _ten_to(shown))
    return "%s%d.%0*d" % ("-" if value < 0 else "", whole, shown, fraction)


def is_digits(text: str) -> bool:
    """ASCII digits only: str.isdigit accepts more on CPython than on MicroPython."""
    return bool(text) and not text.strip("0123456789")


def _parse(text: str) -> int:
    body = text.strip().replace(",", ".").replace("−", "-").replace("E", "e")
    mantissa, marker, power = body.partition("e")
    negative = mantissa.startswith("-")
    whole, _, fraction = (mantissa[1:] if mantissa[:1] in ("+", "-") else mantissa).partition(".")
    power_digits = power[1:] if power[:1] in ("+", "-") else power
    bad_power = marker and not (is_digits(power_digits) and len(power_digits) <= 3)
    if len(body) > _MAX_TEXT or bad_power or not is_digits(whole + fraction):
        raise Refusal(
            "{} is not a number. Write it like 12.5 or 12,5.",
            "{} — не число. Пример: 12,5 или 12.5.",
            quoted(text),
        )
    shift = PLACES - len(fraction) + (int(power) if marker else 0)
    digits = int(whole + fraction)
    raw: int = digits * 10**shift if shift >= 0 else divide(digits, 10**-shift)
    if raw >= ONE * 10**_MAX_DIGITS:
        raise Refusal("{} is too large: the limit is 1e18.", "{} слишком велико: предел 1e18.", quoted(text))
    return -raw if negative else raw


def isqrt(value: int) -> int:
    """The integer part of the square root."""
    if value < 0:
        raise ValueError("square root of a negative number")
    if value == 0:
        return 0
    root = 1 << (2 * (len(hex(value)) - 2))
    while True:
        closer = (root + value // root) >> 1
        if closer >= root:
            return root
        root = closer


def _raw(value: "Fixed | int") -> int:
    if isinstance(value, Fixed):
        return value.raw
    if isinstance(value, int):
        return value * ONE
    raise TypeError("Fixed works with Fixed and int only")


def _wrap(raw: int) -> "Fixed":
    number = object.__new__(Fixed)
    number.raw = raw
    return number


class Fixed:
    """A number with 18 decimal places, made from an int or from text: Fixed("0,5"), Fixed("1.12e-5")."""

    def __init__(self, value: "Fixed | int | str") -> None:
        self.raw: int = _parse(value) if isinstance(value, str) else _raw(value)

    @staticmethod
    def from_scaled(value: int, places: int) -> "Fixed":
        """value / 10**places."""
        if places > PLACES:
            return _wrap(divide(value, 10 ** (places - PLACES)))
        # The sign refuses text from a malformed record, which `*` would repeat until memory ran out.
        return _wrap(+value * _ten_to(PLACES - places))

    def scaled(self, places: int) -> int:
        """The number times 10**places, rounded half up."""
        return divide(self.raw, _ten_to(PLACES - places))

    def rounded(self, places: int) -> "Fixed":
        return Fixed.from_scaled(self.scaled(places), places)

    def text(self, places: int) -> str:
        return decimal(self.raw, PLACES, places)

    def sqrt(self) -> "Fixed":
        return _wrap((isqrt(4 * self.raw * ONE) + 1) >> 1)

    def exp(self) -> "Fixed":
        if self.raw > _MAX_EXPONENT * ONE:
            raise OverflowError("exponent too large")
        if self.raw < -2 * _MAX_EXPONENT * ONE:
            return Fixed(0)
        wide = ONE * ONE
        doublings, rest = divmod(self.raw * ONE, _LN2)
        total = term = wide
        order = 0
        while term:
            order += 1
            term = term * rest // (wide * order)
            total += term
        return _wrap(divide(total << doublings, ONE) if doublings >= 0 else divide(total, ONE << -doublings))

    def __str__(self) -> str:
        return decimal(self.raw, PLACES).rstrip("0").rstrip(".")

    def __repr__(self) -> str:
        return "Fixed('" + str(self) + "')"

    def __add__(self, other: "Fixed | int") -> "Fixed":
        return _wrap(self.raw + _raw(other))

    def __radd__(self, other: int) -> "Fixed":
        return _wrap(self.raw + _raw(other))

    def __sub__(self, other: "Fixed | int") -> "Fixed":
        return _wrap(self.raw - _raw(other))

    def __rsub__(self, other: int) -> "Fixed":
        return _wrap(_raw(other) - self.raw)

    def __mul__(self, other: "Fixed | int") -> "Fixed":
        if isinstance(other, int):
            return _wrap(self.raw * other)
        return _wrap(divide(self.raw * _raw(other), ONE))

    def __rmul__(self, other: int) -> "Fixed":
        return self * other

    def __truediv__(self, other: "Fixed | int") -> "Fixed":
        if isinstance(other, int):
            return _wrap(divide(self.raw, other))
        return _wrap(divide(self.raw * ONE, _raw(other)))

    def __rtruediv__(self, other: int) -> "Fixed":
        return _wrap(divide(_raw(other) * ONE, self.raw))

    def __pow__(self, power: int) -> "Fixed":
        if power < 1:
            raise ValueError("the power must be 1 or more")
        return _wrap(divide(self.raw**power, ONE ** (power - 1)))

    def __neg__(self) -> "Fixed":
        return _wrap(-self.raw)

    def __abs__(self) -> "Fixed":
        return _wrap(abs(self.raw))

    def __bool__(self) -> bool:
        return self.raw != 0

    def __hash__(self) -> int:
        return hash(self.raw if self.raw % ONE else self.raw // ONE)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, (Fixed, int)) and self.raw == _raw(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __lt__(self, other: "Fixed | int") -> bool:
        return self.raw < _raw(other)

    def __le__(self, other: "Fixed | int") -> bool:
        return self.raw <= _raw(other)

    def __gt__(self, other: "Fixed | int") -> bool:
        return self.raw > _raw(other)

    def __ge__(self, other: "Fixed | int") -> bool:
        return self.raw >= _raw(other)
