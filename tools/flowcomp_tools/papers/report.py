"""What goes on a period's one page, and what has to give way so that it stays one."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from flowcomp.console import alarm_wording, wording
from flowcomp.dates import DAY, HOUR
from flowcomp.metering import flags
from flowcomp.text import Text
from flowcomp_tools.downloads.records import Values
from flowcomp_tools.papers.balance import Balance, ProductTotal, balance, by_line
from flowcomp_tools.papers.entries import Entry
from flowcomp_tools.papers.source import Source
from flowcomp_tools.papers.style import minute
from flowcomp_tools.reports.span import Span

TITLES = {
    "2hours": Text("Two-hour report", "Двухчасовой отчёт"),
    "shifts": Text("Shift report", "Сменный отчёт"),
    "days": Text("Day report", "Суточный отчёт"),
    "span": Text("Metering report", "Отчёт узла учёта"),
}
_ROWS = 33  # of all the tables, that A4 holds beside the headings, a doubt and the signatures
_HEADING_ROWS = 3  # what a further table's title and column heads take
_CHARS_A_ROW = 100
_MOST_PARTS = 13
_MOST_EVENTS = 6


@dataclass
class Report:
    title: Text
    balance: Balance
    cautions: list[Text]  # where it does not cover what was asked for
    products: list[ProductTotal]  # of the tickets
    by_line: list[ProductTotal]  # the parts of those that add several lines
    parts: list[Values]  # shorter periods
    listed: list[Entry]
    events: list[Text]


def span_of(period: Values) -> Span:
    """Of the report on one period's record."""
    return Span(
        period["placed"], max(period["placed"] + period["end"] - period["start"], period["placed"] + 1)
    )


def spans_of(periods: Iterable[Values]) -> list[Span]:
    """Of the reports on these records. A setting of the clock can make records overlap, but never these."""
    spans: list[Span] = []
    reached = 0
    for period in sorted(periods, key=lambda each: int(each["placed"])):
        since = period["placed"]
        if since < reached:
            before = spans.pop().since
            spans += [Span(before, since)] * (before != since)
        reached = max(reached, span_of(period).until or 0)
        spans.append(Span(since, reached))
    return spans


def _cautions(made: Balance, language: str) -> list[Text]:
    def times(span: Span) -> list[str]:
        return [minute(time or 0, language) for time in (span.since, span.until)]

    if not made.periods:
        return [
            Text(
                "No period's record begins in this time, so tickets cannot be checked against the meters.",
                "В это время не начинается ни одна запись периода: сверить квитанции со счётчиками нельзя.",
            )
        ]
    found = []
    asked, covered = made.asked, made.covered
    if made.is_open:
        found.append(
            Text(
                "The period is not over: figures up to {}.",
                "Период не завершён: данные на {}.",
                times(covered)[1],
            )
        )
    if asked.since not in (None, covered.since) or (
        asked.until not in (None, covered.until) and not made.is_open
    ):
        found.append(
            Text(
                "The records cover {} — {}, not exactly the time asked for.",
                "Записи охватывают {} — {}, а не в точности запрошенное время.",
                *times(covered),
            )
        )
    if gaps := made.gaps():
        more = Text(", and {} more", " и ещё {}", len(gaps) - 1) if gaps[1:] else ""
        found.append(
            Text(
                "No records for {} — {}{}: the device was off, its clock was set, or they are lost.",
                "Нет записей за {} — {}{}: прибор был выключен, часы переводились или записи утрачены.",
                *times(gaps[0]),
                more,
            )
        )
    return found


def _parts(source: Source, covered: Span) -> list[Values]:
    length = (covered.until or 0) - (covered.since or 0)
    for kind, seconds in (("hours", HOUR), ("2hours", 2 * HOUR), ("shifts", 8 * HOUR), ("days", DAY)):
        if length <= seconds * (4 if kind == "hours" else _MOST_PARTS):
            parts = [period for period in source.periods(kind, covered) if covered.holds(period["placed"])]
            whole = parts and (span_of(parts[0]).since, span_of(parts[-1]).until) == (
                covered.since,
                covered.until,
            )
            if whole and len(parts) <= _MOST_PARTS:
                return parts
    return []


def _events(source: Source, made: Balance) -> list[Text]:
    marks = 0
    raised: Counter[tuple[int, str]] = Counter()
    for entry in source.alarms(made.covered):
        if entry["event"] == "raised":
            raised.update((entry["line"], name) for name in entry["alarms"])
    for period in made.periods:
        marks |= period["marks"]
        for line, values in enumerate(period["lines"], 1):
            for name in flags.names(
                values["conditions"] & ~(flags.FLOW_RANGE | flags.CREEP), flags.CONDITIONS
            ):
                raised[line, name] = raised[line, name] or 1
    alarms = [
        Text("{}{}", "{}{}", alarm_wording.alarm(*alarm), f" ×{count}" if count > 1 else "")
        for alarm, count in sorted(raised.items(), key=lambda found: (not found[0][0], found[0]))
    ]
    if len(alarms) > _MOST_EVENTS:
        alarms[_MOST_EVENTS:] = [
            Text("{} more in the alarm log", "ещё {} в журнале аварий", len(alarms) - _MOST_EVENTS)
        ]
    return [*wording.marks(marks), *alarms]


def report(source: Source, kind: str, span: Span, language: str) -> Report:
    made = balance(source, span)
    cautions = _cautions(made, language)
    events = _events(source, made)
    prose = sum(len(words.render(language)) for words in [*cautions, *events]) // _CHARS_A_ROW + bool(
        cautions
    )
    shared = made.on_several_lines()
    room = _ROWS - len(made.terms()) - prose - len(made.metered()) - len(shared) - bool(shared)
    least = max(sum(bool(entry.warning()) for entry in made.entries), 3)
    products = made.products
    of_lines = by_line(made.entries)
    lines_of = Counter((each.product, each.base) for each in of_lines)
    of_lines = [each for each in of_lines if lines_of[each.product, each.base] > 1]
    if made.lines and len(products) + len(of_lines) + _HEADING_ROWS + least > room:
        products = [each for each in products if each.kind != "batch"]  # their mass is in the first table
        of_lines = []
    room -= len(products) + len(of_lines) + _HEADING_ROWS * bool(products)
    parts = _parts(source, made.covered) if made.periods else []
    if len(parts) + least > room:
        parts = []
    by_urgency = sorted(made.entries, key=lambda entry: (not entry.warning(), not entry.remarks()))
    chosen = {id(entry) for entry in by_urgency[: max(room - len(parts), 0)]}
    listed = [entry for entry in made.entries if id(entry) in chosen]
    return Report(TITLES[kind], made, cautions, products, of_lines, parts, listed, events)
