"""The station of `flowcomp serve --demo`: two loading arms and a pipeline, with three days behind them.

The days are metered by the real firmware, in cycles that are far longer than its own.
"""

import datetime
import math
import random

from flowcomp.dates import DAY, HOUR, to_seconds
from flowcomp.fixed import Fixed
from flowcomp.text import Text
from flowcomp_boards.virtual.board import VirtualBoard
from flowcomp_tools.errors import ToolError
from flowcomp_tools.simulator import changes
from flowcomp_tools.tanks.pack import console_lines, pack
from flowcomp_tools.workstation.simulated import Simulated

PASSWORDS = {"metrologist": "metro-secret", "operator": "oper-secret"}
FLOWS = {1: 90, 2: 70, 3: 20}  # m³/h

_DAYS = 3
_LAST_START_S = 75  # before the present, so that the first look finds a delivery at full flow
_TANK_DIAMETER = 15.18  # m
_LOOPS = (
    ("line1.temp", -30, 70),
    ("line1.pressure", 0, 1.6),
    ("line2.temp", -30, 70),
    ("line2.pressure", 0, 1.6),
    ("line3.temp", -30, 70),
    ("line3.pressure", 0, 1.6),
    ("density", 700, 900),
    ("density.temp", -30, 70),
    ("density.pressure", 0, 1.6),
    ("prover.t_in", -30, 70),
    ("prover.p_in", 0, 1.6),
    ("tank1.level", 0, 12000),
    ("tank1.temp", -30, 70),
    ("tank2.level", 0, 12000),
    ("tank2.temp", -30, 70),
)
_PLANT = """
plant.density15=842 density.temp=11 density.pressure=0.55
line1.k_factor=10000 line1.temp=12 line1.pressure=0.31 valve1.lag_s=0.4
line2.k_factor=10000 line2.temp=10 line2.pressure=0.28 line2.density15=748 valve2.lag_s=0.4
line3.k_factor=72000 line3.mass_meter=true line3.bias_percent=0.04 line3.temp=11 line3.pressure=0.6
prover.volume12=0.05 prover.scatter_percent=0.01 prover.line=3
tank1.diameter=15.18 tank1.mass=420000 tank1.temp=11 tank1.density15=842 tank1.filled_by=3 tank1.drained_by=1
tank2.diameter=15.18 tank2.mass=1150000 tank2.temp=10 tank2.density15=748 tank2.drained_by=2
"""
_PARAMETERS = """
line1 meter=volume k_factor=10000 temp_loop=1 pressure_loop=2 valve=on permissive=on
line2 meter=volume k_factor=10000 temp_loop=3 pressure_loop=4 valve=on permissive=on
line3 meter=mass k_factor=72000 temp_loop=5 pressure_loop=6 density=densitometer
line1 meter_error=0.12 temp_error=0.2
line2 meter_error=0.12 temp_error=0.2
line3 meter_error=0.2 temp_error=0.2
product1 density=842 density_temp=15 density_error=0.4 temp_error=0.2
product2 density=748 density_temp=15 density_error=0.4 temp_error=0.2
densitometer signal=loop loop=7 temp_loop=8 pressure_loop=9 temp_error=0.2 density_error=0.3
prover kind=one_way volume=0.05 diameter=200 wall=8 material=carbon theta_sum=0.03 theta_volume=0.01 pause=4
prover temp_error=0.2 computer_error=0.01 t_in_loop=10 t_out_loop=10 p_in_loop=11 p_out_loop=11
meter3 nominal_flow=60 zero_stability=0.002 temp_effect=0.0002 pressure_effect=0.005
meter1 serial=24071
meter2 serial=24072
meter3 serial=51190 t_min=-10 t_max=35 p_min=0.2 p_max=1
tank1 level_loop=12 temp_loop=13
tank2 level_loop=14 temp_loop=15 product=2
tank1 table_error=0.2 level_error=3 density_error=0.5 density_temp_error=0.2 temp_error=0.2
tank2 table_error=0.2 level_error=3 density_error=0.5 density_temp_error=0.2 temp_error=0.2
station idle_logout=3600
"""
_NAMES = {
    "station.name": Text("Demonstration depot", "Учебная нефтебаза"),
    "station.language": Text("en", "ru"),
    "product1.name": Text("Diesel", "ДТ-Л-К5"),
    "product2.name": Text("Petrol 95", "АИ-95-К5"),
    "tank1.name": Text("Tank 1", "РВС-1"),
    "tank2.name": Text("Tank 2", "РВС-2"),
}


class _Past:
    """Types at the console and lets time pass, before the board's own thread starts."""

    def __init__(self, station: Simulated, language: str) -> None:
        self._station = station
        self._board = station.board
        self._random = random.Random(1)
        self._waybill = 4100
        self._language = language
        self._document = Text("Waybill", "ТТН").render(language)

    @property
    def now(self) -> int:
        return self._board.clock.seconds() or 0

    def set(self, *assignments: str) -> None:
        for change in changes.read_assignments(assignments, "demo"):
            plant = self._board.plant
            value = plant.lines[change.value - 1] if change.setting.kind == "line" else change.value
            plant.set(plant.part(change.part), change.name, value)

    def type(self, *lines: str) -> None:
        console = self._station.computer.console
        self._board.console.feed("".join(line + "\r" for line in lines).encode())
        while self._board.console.unread or not console.is_idle():
            wait = self._station.computer.poll()
            self._board.idle(wait and max(wait, 50))
        said = self._board.console.take().decode()
        if "\n! " in said:
            raise ToolError(f"The demonstration could not be set up: {said}")

    def work(self, *lines: str) -> None:
        """Always after a login: the last one may run out in the very next cycle."""
        self.run(1)
        self.type("login operator", PASSWORDS["operator"], *lines)

    def run(self, seconds: int, step: int = 0) -> None:
        """With `step`, a cycle only every so many seconds."""
        end = self._board.now_ms + 1000 * seconds
        while self._board.now_ms < end:
            wait = self._station.computer.poll()
            self._board.advance(min(1000 * step if wait > 1 and step else wait, end - self._board.now_ms))

    def run_to(self, time: int) -> None:
        """Each hour is entered in ordinary cycles, so that its record begins on the hour."""
        while (left := time - self.now) > 0:
            to_hour = HOUR - self.now % HOUR
            self._weather()
            if 2 < to_hour <= left:
                self.run(to_hour - 2, 600)
                self.run(4)
            else:
                self.run(left if to_hour > 2 else 4, 600 if to_hour > 2 else 0)

    def _weather(self) -> None:
        warmth = 2.5 * math.sin((self.now % DAY - 9 * HOUR) / DAY * 2 * math.pi)
        temps = {
            "line1": 12 + warmth,
            "line2": 10 + warmth,
            "line3": 11 + warmth / 2,
            "density": 11 + warmth / 2,
        }
        self.set(*(f"{part}.temp={temp:.2f}" for part, temp in temps.items()))

    def set_up(self) -> None:
        self.set(*_PLANT.split(), *(f"line{line}.flow={flow}" for line, flow in FLOWS.items() if line < 3))
        values = {name: words.render(self._language) for name, words in _NAMES.items()}
        for number, (source, low, high) in enumerate(_LOOPS, 1):
            self.set(f"loop{number}.source={source}", f"loop{number}.low={low}", f"loop{number}.high={high}")
            values |= {f"loop{number}.at_4ma": str(low), f"loop{number}.at_20ma": str(high)}
        for section, *settings in map(str.split, _PARAMETERS.strip().splitlines()):
            values |= {f"{section}.{name}": value for name, value in (each.split("=") for each in settings)}
        self.type("login", *[PASSWORDS[user] for user in PASSWORDS for _ in range(2)])
        self.type(*(f"set {name} {value}" for name, value in values.items()), "apply yes")
        per_metre = math.pi / 4 * _TANK_DIAMETER**2
        table = pack([(Fixed(1000 * metre), Fixed(f"{per_metre * metre:.3f}")) for metre in range(13)])
        self.type(*console_lines(1, table), *console_lines(2, table))
        self._board.seal_open = False
        self.run(2)
        self.work("ack")

    def prove(self) -> None:
        self.type("login metrologist", PASSWORDS["metrologist"], "prove start 3")
        for flow in (25, 45, 65):
            self.set(f"line3.flow={flow}")
            self.run(2)
            self.type("prove trial", "prove run")
        self.type("prove finish")

    def load_truck(self, line: int, fault: bool = False) -> None:
        self._waybill += 1
        self.work(f"batch start {line} {line} reference={self._document} {self._waybill}")
        self.run(5)
        self.run(self._random.randrange(500, 900), 60)
        if fault:
            self.set(f"loop{2 * line - 1}.fault=open")
            self.run(90, 1)
            self.set(f"loop{2 * line - 1}.fault=none")
            self.run(20, 1)
        self.work(f"batch end {line}", "ack")

    def days(self, until: int) -> None:
        self.work("batch start 3 1")
        self.prove()
        trucks = 0
        while (hour := self.now - self.now % HOUR + HOUR) <= until:
            self.run_to(hour)
            if hour + HOUR // 2 > until:
                break
            self.set(f"line3.flow={FLOWS[3] + self._random.uniform(-1.5, 1.5):.1f}")
            if 7 <= hour % DAY // HOUR <= 21 or self._random.random() < 0.3:
                self.run_to(hour + self._random.randrange(60, 600))
                trucks += 1
                self.load_truck(1 if trucks % 3 else 2, fault=trucks % 17 == 0)
                last = self._station.computer.station.journal.last("tickets")
                if trucks % 22 == 0:
                    reason = Text("Returned to the tank", "Слито обратно в резервуар").render(self._language)
                    self.work(f"void {last} {reason} confirm=yes")
                if trucks % 20 == 0:
                    self.work(f"recalc {last} density={842.6 if trucks % 3 else 748.4} temp=15")
            if hour % (12 * HOUR) == 7 * HOUR and hour + HOUR <= until:
                self.run_to(hour + HOUR - 20)
                self.work("batch next 3")
        self.set(f"line3.flow={FLOWS[3]}")
        self.run_to(until)
        self.work("tank inventory 1 density=842 density_temp=15", "batch start 1 1 mass=20000")
        self.run(_LAST_START_S)
        self.type("logout")


def station(language: str, now: datetime.datetime | None = None) -> Simulated:
    """Not yet started."""
    until = to_seconds(*(now or datetime.datetime.now()).timetuple()[:6]) - _LAST_START_S
    board = VirtualBoard(time=until - until % DAY - _DAYS * DAY + 7 * HOUR)
    board.seal_open = True
    made = Simulated(board)
    past = _Past(made, language)
    past.set_up()
    past.days(until)
    return made
