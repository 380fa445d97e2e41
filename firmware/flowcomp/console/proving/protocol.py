"""The protocol of a proving as text of 80 columns, in the order of annex Б of МП 0770."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console.proving import input_table, result_tables
from flowcomp.console.proving.cells import Table, factor_cell, flow_unit
from flowcomp.console.proving.reasons import reason
from flowcomp.console.proving.run_table import numbered, run_lines
from flowcomp.metrology.proving import verdict
from flowcomp.metrology.proving.inputs import ACCEPTED
from flowcomp.metrology.proving.run import Measurement
from flowcomp.text import Text

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from flowcomp.metrology.proving.inputs import Run, Setup
    from flowcomp.metrology.proving.result import Result

INPUT_TITLE = Text("Table Б.1 – Input data", "Таблица Б.1 – Исходные данные")
RUNS_TITLE = Text(
    "Table Б.2 – Results of single runs", "Таблица Б.2 – Результаты единичных измерений и вычислений"
)
POINTS_TITLE = Text(
    "Table Б.3 – Results at the flow points", "Таблица Б.3 – Результаты поверки в точках рабочего диапазона"
)
RANGE_TITLE = Text(
    "Table Б.4 – Results over the flow range", "Таблица Б.4 – Результаты поверки в рабочем диапазоне"
)
EXCLUDED_TITLE = Text("Runs left out of the calculation", "Измерения, исключённые из расчёта")


def excluded_line(setup: "Setup", name: str, measured: Measurement) -> Text:
    symbol, _, factor = factor_cell(setup, "", measured.factor)
    values = Text(
        "Q = {} {}, {} = {}",
        "Q = {} {}, {} = {}",
        measured.flow.text(1),
        flow_unit(setup),
        symbol,
        factor,
    )
    return Text("{} ({}): {}.", "{} ({}): {}.", name, values, reason(measured.run.status))


def remarks(result: "Result") -> list[Text]:
    """What the tables do not say."""
    setup = result.setup
    found = []
    if setup.by_volume:
        found.append(
            Text(
                "This extends МП 0770-23, which covers mass meters only: volumes at the meter's conditions"
                " are compared, by the same sequence and limits, with Θ_ρ = 0.",
                "Это расширение МП 0770-23, которая охватывает только массомеры: сравниваются объёмы"
                " в условиях расходомера, с тем же порядком и пределами, при Θ_ρ = 0.",
            )
        )
    if setup.zero_corrected:
        found.append(
            Text("The meter corrects its zero: Θ_Z = 0.", "Есть коррекция стабильности нуля: Θ_Z = 0.")
        )
    if setup.pressure_corrected:
        found.append(
            Text("The meter corrects for pressure: Θ_MP = 0.", "Есть коррекция по давлению: Θ_MP = 0.")
        )
    if abs(result.correction - 1) * 100 > 2:
        found.append(
            Text(
                "The new factor is {} times the one that is set. Check K and V_0 before you use it.",
                "Новый коэффициент составляет {} от установленного. Проверьте K_ПМ и V_0 до его применения.",
                result.correction.text(4),
            )
        )
    return found + verdict.faults(result, setup.control) + verdict.advice(result)


def _wrapped(text: Text, language: str) -> list[str]:
    lines = [""]
    for word in text.render(language).split(" "):
        if len(lines[-1]) + len(word) >= 80:
            lines.append(" ")
        lines[-1] += " " + word if lines[-1] else word
    return lines


def _excluded_lines(setup: "Setup", runs: "Iterable[Run]", language: str) -> "Iterator[str | None]":
    yield EXCLUDED_TITLE.render(language)
    for name, run in numbered(runs):
        yield None
        if run.status != ACCEPTED:
            measured = Measurement(run)
            yield from measured.calculate(setup)
            yield from _wrapped(excluded_line(setup, name, measured), language)
    yield ""


def _input_lines(setup: "Setup", language: str) -> "Iterator[str]":
    yield INPUT_TITLE.render(language)
    table = Table(language)
    for detectors in sorted(setup.volumes):
        yield from table.lines(input_table.prover_cells(setup, detectors))
    for setup_cells in (input_table.instrument_cells, input_table.service_cells):
        yield ""
        yield from Table(language).lines(setup_cells(setup))
    yield ""


def protocol_lines(
    result: "Result", runs: "Callable[[], Iterable[Run]]", language: str
) -> "Iterator[str | None]":
    """The tables and the conclusion. None stands for a step of work without a line."""
    setup = result.setup
    yield from _input_lines(setup, language)
    yield RUNS_TITLE.render(language)
    yield from run_lines(setup, runs, sum(point.runs for point in result.points), language)
    if result.excluded:
        yield from _excluded_lines(setup, runs(), language)
    yield POINTS_TITLE.render(language)
    table = Table(language)
    for point in result.points:
        yield from table.lines(result_tables.point_cells(setup, point))
    yield ""
    yield RANGE_TITLE.render(language)
    for result_cells in (result_tables.range_cells, result_tables.error_cells):
        yield from Table(language).lines(result_cells(result))
        yield ""
    for remark in remarks(result):
        yield from _wrapped(remark, language)
    yield from _wrapped(Text("Conclusion: {}", "Заключение: {}", verdict.conclusion(result)), language)
