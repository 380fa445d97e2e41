"""The protocol of the check: its rows and verdict, as text, as a page to sign, and as JSON."""

from dataclasses import dataclass, field

from flowcomp.text import RUSSIAN, Text, render
from flowcomp_tools.checks.outcome import Outcome
from flowcomp_tools.checks.station import LIMIT_PERCENT
from flowcomp_tools.templating import templates_of

TITLE = Text("Protocol of the check of the flow computer", "Протокол проверки вычислителя")
_COLUMNS = (
    Text("Quantity", "Величина"),
    Text("Calculated", "Расчёт"),
    Text("Device", "Прибор"),
    Text("Error, %", "Погрешность, %"),
    Text("Result", "Результат"),
)
_RESULTS = {
    Outcome.PASSED: Text("within", "в норме"),
    Outcome.FAILED: Text("FAILED", "НЕ В НОРМЕ"),
    Outcome.SKIPPED: Text("skipped", "пропущено"),
    None: Text("taken as it is", "принято как есть"),
}
_METHOD = Text(
    "The limit is ±{} % (МИ 3241, 7.2): of the span for a current input, and of the value for the rest. "
    "Counts of pulses must be equal.",
    "Предел — ±{} % (МИ 3241, 7.2): приведённая погрешность для токового входа, относительная для "
    "остального. Числа импульсов должны совпадать.",
)


def shown(value: float | None, places: int, language: str, sign: str = "") -> str:
    text = "—" if value is None else f"{value:{sign}z.{places}f}"
    return text.replace(".", ",") if language == RUSSIAN else text


def figure(value: float, places: int) -> Text:
    return Text(shown(value, places, "en"), shown(value, places, RUSSIAN))


@dataclass(frozen=True)
class Row:
    name: Text
    outcome: Outcome | None  # None: a condition that is stated and not judged
    calculated: float | None = None
    read: float | None = None
    places: int = 0
    error: float | None = None  # %
    note: Text | None = None

    def cells(self, language: str) -> list[str]:
        result = _RESULTS[self.outcome].render(language)
        return [
            self.name.render(language),
            shown(self.calculated, self.places, language),
            shown(self.read, self.places, language),
            shown(self.error, 4, language, "+"),
            f"{result}: {self.note.render(language)}" if self.note else result,
        ]


@dataclass
class Section:
    title: Text
    rows: list[Row] = field(default_factory=list)

    def compare(
        self, name: Text, calculated: float, read: float | None, places: int, hint: Text, of: float = 0
    ) -> None:
        """The error is a share of `of`, or else of the calculated value. `hint` goes with a failure."""
        error = None if read is None else 100 * (read - calculated) / abs(of or calculated)
        within = error is not None and abs(round(error, 9)) <= (LIMIT_PERCENT if places else 0)
        outcome = Outcome.PASSED if within else Outcome.FAILED
        self.rows.append(Row(name, outcome, calculated, read, places, error, None if within else hint))

    def skip(self, name: Text, why: Text | None = None) -> None:
        self.rows.append(Row(name, Outcome.SKIPPED, note=why))

    def as_text(self, language: str) -> str:
        table = [[render(each, language) for each in _COLUMNS], *(row.cells(language) for row in self.rows)]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = [
            "  ".join(["", name.ljust(widths[0]), *map(str.rjust, numbers, widths[1:]), result])
            for name, *numbers, result in table
        ]
        return "\n".join([self.title.render(language), *lines])


@dataclass
class Protocol:
    heading: list[tuple[Text, object]]
    sections: list[Section] = field(default_factory=list)
    finished: bool = False
    left_in_maintenance: bool = False

    def section(self, title: Text) -> Section:
        self.sections.append(Section(title))
        return self.sections[-1]

    def _with(self, outcome: Outcome) -> list[Section]:
        return [each for each in self.sections if any(row.outcome == outcome for row in each.rows)]

    @property
    def passed(self) -> bool:
        return self.finished and not (self._with(Outcome.FAILED) or self._with(Outcome.SKIPPED))

    def verdict(self, language: str) -> str:
        if failed := self._with(Outcome.FAILED):
            names = "; ".join(each.title.render(language) for each in failed)
            return Text("FAILED: {}.", "НЕ СООТВЕТСТВУЕТ: {}.", names).render(language)
        if self.passed:
            text = Text("PASSED: every point is within the limit.", "СООТВЕТСТВУЕТ: все точки в норме.")
        else:
            text = Text("INCOMPLETE: not every point was made.", "НЕ ЗАВЕРШЕНО: выполнены не все точки.")
        return text.render(language)

    def _method(self, language: str) -> str:
        return _METHOD.render(language).format(shown(LIMIT_PERCENT, 2, language))

    def as_text(self, language: str) -> str:
        heading = [(label.render(language), render(value, language)) for label, value in self.heading]
        width = max(len(label) for label, _ in heading)
        top = [TITLE.render(language), *(f"{label:<{width}}  {value}".rstrip() for label, value in heading)]
        tables = [each.as_text(language) for each in self.sections if each.rows]
        return "\n\n".join(["\n".join(top), *tables, self._method(language), self.verdict(language)])

    def as_page(self, language: str) -> str:
        environment = templates_of("flowcomp_tools.checks.computer", language)
        environment.filters["say"] = lambda value: render(value, language)
        return environment.get_template("protocol.html").render(
            protocol=self, title=TITLE, columns=_COLUMNS, method=self._method(language)
        )

    def as_dict(self) -> dict[str, object]:
        rows = [
            {
                "section": str(section.title),
                "name": str(row.name),
                "outcome": row.outcome,
                "calculated": row.calculated,
                "read": row.read,
                "error_percent": row.error,
                "note": row.note and str(row.note),
            }
            for section in self.sections
            for row in section.rows
        ]
        device = {str(label): str(value) for label, value in self.heading}
        return {"passed": self.passed, "limit_percent": LIMIT_PERCENT, "device": device, "rows": rows}
