"""A loading rack with two valves, and what its plant and its last ticket say."""

from flowcomp.board import VALVE_SLOW
from flowcomp.metering import flags
from flowcomp_boards.virtual.plant import Valve
from host_tests.support.master import Master


def rack(parameters=None, lag=0.8, flow=180, **options):
    """Two lines of 50 L/s with valves, a quarter of that on the slow stage."""
    values = {"modbus.writes": "on", "line2.meter": "volume", "line2.temp": 25, "station.idle_logout": 3600}
    for number in (1, 2):
        values |= {f"line{number}.valve": "on", f"line{number}.k_factor": 10_000}
    master = Master(values | (parameters or {}), **options)
    rig = master.rig
    rig.master, rig.pipe, rig.plant.density15 = master, rig.plant.lines[0], 715.4
    for pipe in rig.plant.lines[:2]:
        pipe.valve, pipe.flow, pipe.temp, pipe.k_factor = Valve(lag, 0.25), flow, 25, 10_000
    rig.run(6)
    return rig


def is_open(rig, line=1):
    return bool(rig.board.outputs[VALVE_SLOW + line - 1])


def write(rig, code, line=1, amount=0, tag=0):
    rig.master.write(8014, "IHHHH", amount, 0, line, tag, code)


def deliver(rig, m3):
    """The true volume."""
    before = rig.pipe.true_volume
    rig.do(f"batch start 1 volume={m3}")
    for _ in range(200):
        rig.run(1)
        if not rig.station.lines[0].batch:
            rig.run(1)
            return rig.pipe.true_volume - before
    raise AssertionError(rig.do("status"))


def marks(rig):
    return flags.names(rig.tickets()[-1]["marks"], flags.MARKS)


def practised(**options):
    """A rack whose valve has learned its habits. Volumes count from here."""
    rig = rack(**options)
    deliver(rig, 1)
    rig.before = rig.pipe.true_volume
    return rig


def delivered(rig):
    return rig.pipe.true_volume - rig.before


def conditions(rig):
    return {each["name"]: each for each in rig.tickets()[-1]["conditions"]}


def uncounted(rig):
    return delivered(rig) - float(str(rig.tickets()[-1]["gross"]))


def stated(rig):
    return float(str(conditions(rig)["low_flow"]["value"]))
