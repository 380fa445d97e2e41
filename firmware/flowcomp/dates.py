"""Local time as seconds since 2000-01-01, without the runtime's `time`, whose epoch differs by port."""

from flowcomp.compat import const
from flowcomp.fixed import is_digits
from flowcomp.text import Refusal, quoted

HOUR = const(3600)
DAY = const(86400)
_MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def _month_length(year: int, month: int) -> int:
    # Every fourth year is a leap year from 2000 to 2099, which is all that the DS3231 covers.
    return 29 if month == 2 and year % 4 == 0 else _MONTH_DAYS[month - 1]


def to_seconds(year: int, month: int, day: int, hour: int = 0, minute: int = 0, second: int = 0) -> int:
    """Raises ValueError for a date that does not exist or is outside 2000 to 2099."""
    if not (2000 <= year <= 2099 and 1 <= month <= 12 and 1 <= day <= _month_length(year, month)):
        raise ValueError("no such date")
    if not (0 <= hour < 24 and 0 <= minute < 60 and 0 <= second < 60):
        raise ValueError("no such time")
    days = 365 * (year - 2000) + (year - 1997) // 4 + day - 1
    for earlier in range(1, month):
        days += _month_length(year, earlier)
    return days * DAY + hour * HOUR + minute * 60 + second


def to_fields(seconds: int) -> tuple[int, int, int, int, int, int]:
    """Year, month, day, hour, minute, second."""
    days, rest = divmod(seconds, DAY)
    years = 4 * days // 1461
    days -= 365 * years + (years + 3) // 4
    year, month = 2000 + years, 1
    while days >= _month_length(year, month):
        days -= _month_length(year, month)
        month += 1
    return year, month, days + 1, rest // HOUR, rest // 60 % 60, rest % 60


def time_text(seconds: int) -> str:
    return "{:04d}-{:02d}-{:02d} {:02d}:{:02d}:{:02d}".format(*to_fields(seconds))


def parse_time(text: str) -> int:
    """`2026-03-31 14:05[:30]` or `31.03.2026 14:05[:30]`."""
    date, _, clock = text.strip().replace("T", " ").partition(" ")
    date_parts = date.split("-") if "-" in date else list(reversed(date.split(".")))
    parts = date_parts + clock.strip().split(":")
    if len(date_parts) == 3 and len(parts) in (5, 6) and all(is_digits(p) and len(p) <= 4 for p in parts):
        try:
            return to_seconds(*[int(part) for part in parts])
        except ValueError:
            pass
    raise Refusal(
        "{} is not a date and time from 2000 to 2099. Write it like 2026-03-31 14:05.",
        "{} — не дата и время с 2000 по 2099 год. Пример: 31.03.2026 14:05.",
        quoted(text),
    )
