"""Table Б.2 of МП 0770, for the text protocol and for the PC tool's page."""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.console.proving.cells import DENSITY, DETECTORS, MPA, Table, factor_cell, flow_unit, unit
from flowcomp.metrology.proving.inputs import ACCEPTED
from flowcomp.metrology.proving.rounding import shown
from flowcomp.metrology.proving.run import Measurement
from flowcomp.text import Text

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from flowcomp.console.proving.cells import Cell
    from flowcomp.metrology.proving.inputs import Run, Setup

FEW_RUNS = const(25)  # beside more, a board's heap has room for little else


def numbered(runs: "Iterable[Run]") -> "Iterator[tuple[str, Run]]":
    """Each run with its "point/run". Excluded runs keep their numbers."""
    point = index = 0
    for run in runs:
        index = index + 1 if run.point == point else 1
        point = run.point
        yield "{}/{}".format(point, index), run


def run_cell(name: str) -> "Cell":
    return Text("Run", "№ точ./"), Text("", "№ изм."), name


def condition_cells(setup: "Setup", measured: "Measurement") -> "list[Cell]":
    """Б.2, columns 2 to 9."""
    run = measured.run
    return [
        ("Q_ji", flow_unit(setup), shown("flow", measured.flow)),
        (DETECTORS, "", run.detectors),
        ("T_ji", Text("s", "с"), shown("seconds", run.seconds)),
        (Text("t_pr", "t_ТПУji"), "°C", shown("temp", measured.temp)),
        (Text("P_pr", "P_ТПУji"), MPA, shown("pressure", measured.pressure)),
        (Text("ρ_dm", "ρ_ППji"), DENSITY, shown("density", run.density)),
        (Text("t_dm", "t_ППji"), "°C", shown("temp", run.t_density)),
        (Text("P_dm", "P_ППji"), MPA, shown("pressure", run.p_density)),
    ]


def quantity_cells(setup: "Setup", measured: "Measurement") -> "list[Cell]":
    """Б.2, columns 10 to 14, and for a volume meter its own conditions."""
    run = measured.run
    letter, quantity = ("V", "volume") if setup.by_volume else ("M", "mass")
    cells: list[Cell] = [
        ("β_ji", "1/°C", shown("beta", measured.beta)),
        ("N_ji", Text("pulses", "имп"), shown("pulses", run.pulses)),
        (Text("{}_pr", "{}_ПУji", letter), unit(setup), shown(quantity, measured.reference)),
        (letter + "_ji", unit(setup), shown(quantity, measured.metered)),
        factor_cell(setup, "ji", measured.factor),
    ]
    if setup.by_volume:
        cells.append((Text("t_m", "t_ПРji"), "°C", shown("temp", run.t_meter)))
        cells.append((Text("P_m", "P_ПРji"), MPA, shown("pressure", run.p_meter)))
    return cells


def run_lines(
    setup: "Setup", runs: "Callable[[], Iterable[Run]]", count: int, language: str
) -> "Iterator[str | None]":
    """Table Б.2 in two parts. If the runs are few the second waits as text, and each is worked out once."""
    waiting: list[str] = []
    for is_first in (True,) if count <= FEW_RUNS else (True, False):
        conditions, quantities = Table(language), Table(language)
        for name, run in numbered(runs()):
            if run.status == ACCEPTED:
                measured = Measurement(run)
                yield from measured.calculate(setup)
                yield None
                if is_first:
                    yield from conditions.lines([run_cell(name)] + condition_cells(setup, measured))
                else:
                    yield from quantities.lines([run_cell(name)] + quantity_cells(setup, measured))
                if is_first and count <= FEW_RUNS:
                    waiting += quantities.lines([run_cell(name)] + quantity_cells(setup, measured))
        yield ""
    if waiting:
        yield from waiting + [""]
