"""A period's totals by product, and how its tickets add up to what the meters counted.

Nothing is measured here: every figure is a sum or a difference of the device's records.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from flowcomp.dates import DAY, HOUR
from flowcomp.fixed import Fixed
from flowcomp.metering import flags
from flowcomp.metering.periods import KINDS
from flowcomp.text import Text
from flowcomp_tools.downloads.records import Values
from flowcomp_tools.papers.entries import Entry, figures, kind_of
from flowcomp_tools.papers.source import APART, Source
from flowcomp_tools.reports.span import Span

ZERO = Fixed(0)
# They add up to "metered". Those after it stand beside that sum.
TERMS = {
    "tickets": Text("On the tickets in force", "По действующим квитанциям"),
    "void": Text("On void tickets", "По аннулированным квитанциям"),
    "revised": Text("Taken off or added by revisions", "Изменено редакциями квитанций"),
    "earlier": Text("On those tickets, but metered earlier", "Вошло в квитанции, но измерено раньше"),
    "open": Text("In batches still open at the end", "В партиях, открытых на конец периода"),
    "outside": Text("Flow outside batches", "Расход вне партий"),
    "unheld": Text(
        "Outside batches, or on tickets no longer held", "Вне партий или по утраченным квитанциям"
    ),
    "unexplained": Text("UNEXPLAINED difference", "НЕОБЪЯСНЁННОЕ расхождение"),
    "rounding": Text("Rounding to 1 kg", "Округление до 1 кг"),
    "metered": Text("Counted by the meter", "Итого по счётчику"),
    "misdated": Text("of that, in records with a wrong date", "в том числе в записях с неверной датой"),
    "leak": Text(
        "Leaks through a closed valve, counted apart", "Протечки закрытого клапана, учтены отдельно"
    ),
}
OF_BATCHES = ("tickets", "void", "revised", "earlier", "open")  # the terms that have a product
# They head the columns of the totals by product, which the rows of `TERMS` explain.
SHORT_TERMS = {
    "tickets": Text("On tickets in force", "По квитанциям"),
    "void": Text("On void tickets", "Аннулировано"),
    "revised": Text("Revisions", "Редакции"),
    "earlier": Text("Metered earlier", "Измерено раньше"),
    "open": Text("In open batches", "В открытых партиях"),
    "metered": Text("In this period", "Итого за период"),
}
UNNAMED = Text("Open batch, product not yet known", "Открытая партия, продукт пока неизвестен")
_ONLY_IF_ANY = ("unheld", "unexplained", "rounding", "void", "revised", "creep")
_Share = tuple[str, str, Fixed]  # a product, "earlier" or "open", and the mass


def total(values: Iterable[Fixed]) -> Fixed:
    return sum(values, ZERO)


@dataclass
class ProductTotal:
    product: str
    kind: str
    base: str
    count: int
    mass: Fixed
    net: Fixed
    standard: Fixed | None
    line: int | None = None  # if it is of one line alone


def by_product(entries: Iterable[Entry]) -> list[ProductTotal]:
    """Kinds stay apart too: what a meter counted into a tank is on the tank's ticket as well."""
    groups: dict[tuple[str, str, str], list[Values]] = {}
    for entry in entries:
        if entry.counts:
            shown = figures(entry.ticket)
            groups.setdefault((entry.ticket["product"], kind_of(entry.ticket), shown["base"]), []).append(
                shown
            )
    return [
        ProductTotal(
            *key,
            len(group),
            total(each["mass"] for each in group),
            total(each["net"] for each in group),
            None if any(each["standard"] is None for each in group) else total(e["standard"] for e in group),
        )
        for key, group in sorted(groups.items())
    ]


def by_line(entries: Sequence[Entry]) -> list[ProductTotal]:
    """No record says whether a line receives or loads, so only the reader knows which may be added."""
    return [
        replace(each, line=line)
        for line in sorted({entry.line for entry in entries if entry.line})
        for each in by_product(entry for entry in entries if entry.line == line)
    ]


@dataclass
class Balance:
    asked: Span
    periods: list[Values]  # the records that were added up
    covered: Span
    entries: list[Entry]
    lines: dict[int, dict[str, Fixed]] = field(default_factory=dict)  # whole kg, by line and term
    batches: dict[str, dict[str, Fixed]] = field(default_factory=dict)  # the same by product; "" if unknown
    carried: dict[str, dict[int, Fixed]] = field(default_factory=dict)  # their sums, by product and line
    bounds: set[tuple[str, int]] = field(default_factory=set)  # terms and lines known only as "at most"

    @property
    def is_open(self) -> bool:
        return bool(self.periods and self.periods[-1].get("open"))

    @property
    def products(self) -> list[ProductTotal]:
        return by_product(self.entries)

    def misdated(self) -> list[Entry]:
        """The batches that count here although their date is elsewhere."""
        near = Span(self.covered.since, (self.covered.until or 0) + 1) if self.periods else self.asked
        return [each for each in self.entries if not (self.asked.holds(each.time) or near.holds(each.time))]

    def terms(self) -> list[str]:
        return [
            term
            for term in TERMS
            if term not in _ONLY_IF_ANY or any(line[term] for line in self.lines.values())
        ]

    def metered(self) -> list[tuple[Text | str, dict[str, Fixed]]]:
        """What the meters counted of each product, then what has none, and last the sum of all lines.

        Beside its terms, a row has each line's part of "metered" as "line1" and so on.
        """

        def parts(masses: dict[int, Fixed]) -> dict[str, Fixed]:
            return {f"line{line}": masses.get(line, ZERO) for line in self.lines}

        def of_lines(term: str) -> dict[str, Fixed]:
            return parts({line: terms[term] for line, terms in self.lines.items()})

        rows: list[tuple[Text | str, dict[str, Fixed]]] = [
            (product or UNNAMED, terms | {"metered": total(terms.values())} | parts(self.carried[product]))
            for product, terms in sorted(self.batches.items(), key=lambda found: (not found[0], found[0]))
        ]
        whole = {term: total(line[term] for line in self.lines.values()) for term in TERMS}
        for term in ("outside", "unheld", "unexplained", "rounding"):
            if any(line[term] for line in self.lines.values()):
                rows.append((TERMS[term], {"metered": whole[term]} | of_lines(term)))
        return [*rows, (Text("All meters", "Всего по счётчикам"), whole | of_lines("metered"))]

    def on_several_lines(self) -> list[tuple[Text | str, dict[str, Fixed]]]:
        """The products' rows of `metered` that add more than one line."""
        shared = [product or UNNAMED for product, lines in self.carried.items() if len(lines) > 1]
        return [row for row in self.metered() if row[0] in shared]

    def gaps(self) -> list[Span]:
        """Of a minute or more, between records."""
        pairs = pairwise(self.periods)
        return [Span(_end(one), other["placed"]) for one, other in pairs if other["placed"] - _end(one) >= 60]


def _end(period: Values) -> int:
    return int(period["placed"] + period["end"] - period["start"])


def _fit(periods: list[Values], span: Span) -> int:
    """Seconds of the span that the records cover, less those that they cover beyond it."""
    beyond = max(_end(periods[-1]) - span.until, 0) if periods and span.until is not None else 0
    return sum(_end(period) - period["placed"] for period in periods) - 2 * beyond


def _around(periods: list[Values]) -> Span:
    return Span(min(period["placed"] for period in periods) - DAY, max(map(_end, periods)) + DAY)


def _follow_a_record(source: Source, kind: str, periods: list[Values]) -> bool:
    """Whether the archive still holds the one before them, and so lacks none of theirs."""
    return any(
        each["number"] == periods[0]["number"] - 1 for each in source.periods(kind, _around(periods[:1]))
    )


def covering(source: Source, span: Span) -> tuple[str, list[Values]]:
    """The shortest kind of period whose archive reaches back far enough, or else the one that fits best."""
    tried = {}
    for kind in KINDS:
        found = source.periods(kind, span)
        periods = tried[kind] = [each for each in found if span.holds(each["placed"])]
        # A longer record may hide the wrong date, and would count the same flow in a second report.
        if any(each["placed"] != each["start"] for each in found) and _follow_a_record(source, kind, found):
            return kind, periods
        if periods and (periods[0]["number"] == 1 or periods[0]["placed"] == span.since):
            break
    return max(tried.items(), key=lambda found: _fit(found[1], span))


def _closed_in(entry: Entry, period: Values) -> bool:
    if not (entry.line and period["opening"] and period["start"] <= entry.time <= period["end"]):
        return False
    opening = period["opening"][entry.line - 1]
    closing = entry.first["opening"]["mass"] + entry.metered
    return bool(opening <= closing <= opening + period["lines"][entry.line - 1]["mass"])


def _unsure(periods: list[Values]) -> list[Values]:
    """Those whose dates do not tell which batches ended in them, in the order of their making."""
    shared = set()
    reached = 0
    for one, other in pairwise(sorted(periods, key=lambda each: int(each["placed"]))):
        reached = max(reached, _end(one))
        if other["placed"] < reached:
            shared |= {id(one), id(other)}
    return [
        each
        for each in periods
        if id(each) in shared or each["placed"] != each["start"] or each["marks"] & flags.CLOCK_CHANGED
    ]


def _entries(source: Source, kind: str, periods: list[Values], covered: Span) -> list[Entry]:
    """Around a setting of the clock, a batch goes with the record in whose totals it ended."""
    found = {entry.first["hash"]: entry for entry in source.entries(covered)}
    for period in reversed(_unsure(source.periods(kind, _around(periods)))):
        is_own = period in periods
        for entry in source.entries(Span(period["start"], period["end"] + 1)):
            if _closed_in(entry, period):
                found.pop(entry.first["hash"], None)
                if is_own:
                    found[entry.first["hash"]] = entry
    return sorted(found.values(), key=lambda entry: (entry.time, entry.first["number"]))


def _open_at_end(source: Source, line: int, later: list[Entry]) -> tuple[str, Values | None]:
    """The product and opening totals of the line's next batch. Older firmware does not name an open one."""
    if later:
        return later[0].first["product"], later[0].first["opening"]
    names = source.snapshot.get("batch_products")
    return (names and names[line - 1]) or "", source.snapshot["lines"][line - 1]["batch_opening"]


def _shares_at_ends(source: Source, made: Balance, line: int, following: list[Entry]) -> Iterator[_Share]:
    """Of the two batches that may run over the period's ends.

    Totals alone will not do: a history may go on with a board that repeats them, and may lack some.
    """
    periods, index = made.periods, line - 1
    batches = [entry for entry in made.entries if entry.line == line]
    if batches and periods[0]["opening"]:
        oldest = min(batches, key=lambda entry: int(entry.first["number"]))
        before = periods[0]["opening"][index] - oldest.first["opening"]["mass"]
        yield oldest.first["product"], "earlier", -min(max(before, ZERO), oldest.metered)
    later = [entry for entry in following if entry.line == line and entry not in batches]
    product, opening = _open_at_end(source, line, later)
    if opening and periods[-1]["opening"]:
        closing = periods[-1]["opening"][index] + periods[-1]["lines"][index]["mass"]
        metered = total(period["lines"][index]["mass"] for period in periods)
        yield product, "open", min(max(closing - opening["mass"], ZERO), metered)


def _is_out_of_order(source: Source, kind: str, periods: list[Values]) -> bool:
    """Whether a setting of the clock may have dated records and tickets out of their order."""
    is_set = any(period["marks"] & flags.CLOCK_CHANGED for period in source.periods(kind, _around(periods)))
    return is_set and all(period["opening"] for period in periods)


def _shares_by_totals(source: Source, made: Balance, line: int) -> Iterator[_Share]:
    """Each batch and each record is a stretch of the line's total, which no setting of the clock moves."""
    stretches = [(each["opening"][line - 1], each["lines"][line - 1]["mass"]) for each in made.periods]

    def inside(since: Fixed, until: Fixed) -> Fixed:
        parts = (max(min(until, start + mass) - max(since, start), ZERO) for start, mass in stretches)
        return min(total(parts), until - since)  # two boards may have passed the same stretch

    around = _around(made.periods)
    near = source.entries(around)
    later = [each for each in source.next_batches(around.until or 0) if each.line == line]
    listed = {entry.first["hash"] for entry in made.entries}
    batches = {each.first["hash"]: each for each in near + later + made.entries if each.line == line}
    for key, entry in batches.items():
        since = entry.first["opening"]["mass"]
        mass = inside(since, since + entry.metered)
        if key in listed:
            yield entry.first["product"], "earlier", mass - entry.metered
        else:
            yield entry.first["product"], "open", mass
    product, opening = _open_at_end(source, line, [])
    if opening and not later:
        yield product, "open", inside(opening["mass"], source.snapshot["lines"][line - 1]["totals"]["mass"])


def _line_terms(source: Source, made: Balance, line: int, shares: list[_Share]) -> dict[str, Fixed]:
    """Adds the line's batches to `made.batches` and `made.carried` too."""
    periods, index = made.periods, line - 1
    batches = [entry for entry in made.entries if entry.line == line]
    terms = dict.fromkeys(TERMS, ZERO)

    def add(product: str, term: str, mass: Fixed) -> None:
        if mass := mass.rounded(0):
            terms[term] += mass
            made.batches.setdefault(product, dict.fromkeys(OF_BATCHES, ZERO))[term] += mass
            carried = made.carried.setdefault(product, {})
            carried[line] = carried.get(line, ZERO) + mass

    for entry in batches:
        product, stands = entry.first["product"], entry.ticket["mass"].rounded(0)
        if entry.void:
            add(product, "void", entry.metered)
        else:
            add(product, "tickets", stands)
            add(product, "revised", entry.metered.rounded(0) - stands)
    metered = total(period["lines"][index]["mass"] for period in periods)
    for share in shares:
        add(*share)
    rest = metered - total(entry.metered for entry in batches) - total(mass for _, _, mass in shares)
    since = source.tickets_since()
    unheld = since is not None and periods[0]["placed"] < since
    terms["unexplained" if rest < 0 else "unheld" if unheld else "outside"] = rest.rounded(0)
    terms["rounding"] = metered.rounded(0) - total(terms.values())
    terms["metered"] = metered.rounded(0)
    misdated = (period for period in periods if period["placed"] != period["start"])
    terms["misdated"] = total(period["lines"][index]["mass"] for period in misdated).rounded(0)
    return terms


def _add_apart(source: Source, made: Balance, kind: str, side: str) -> None:
    """A period records only that there was such flow. Its mass lies between two readings of its total."""

    def touched(periods: list[Values], line: int) -> list[Values]:
        return [period for period in periods if period["lines"][line - 1]["conditions"] & APART[side]]

    for line, terms in made.lines.items():
        if touched(made.periods, line):
            before, after = source.leak_readings(made.covered)
            terms[side] = (after.mass(side, line) - before.mass(side, line)).rounded(0)
            between = source.periods(kind, Span(before.time - before.time % HOUR, after.time + 1))
            unseen = not before.time and between[0]["number"] > 1
            if unseen or any(not made.covered.holds(each["placed"]) for each in touched(between, line)):
                made.bounds.add((side, line))


def balance(source: Source, span: Span) -> Balance:
    kind, periods = covering(source, span)
    if not periods:
        return Balance(span, [], span, source.entries(span))
    end = max(map(_end, periods))
    covered = Span(min(period["placed"] for period in periods), end)
    # A period that ends on the hour leaves that second to the next one.
    with_last_second = Span(covered.since, end + bool(end % HOUR or periods[-1].get("open")))
    made = Balance(span, periods, covered, _entries(source, kind, periods, with_last_second))
    following = source.next_batches(with_last_second.until or end)
    mixed = _is_out_of_order(source, kind, periods)
    for line, now in enumerate(source.snapshot["lines"], 1):
        used = now["totals"]["pulses"] or any(now["apart"].get(side, {}).get("pulses") for side in APART)
        if used or any(period["lines"][line - 1]["pulses"] for period in periods):
            shares = (
                _shares_by_totals(source, made, line)
                if mixed
                else _shares_at_ends(source, made, line, following)
            )
            made.lines[line] = _line_terms(source, made, line, list(shares))
    for side in APART:
        _add_apart(source, made, kind, side)
    return made
