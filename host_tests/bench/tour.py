"""The largest station, in the heap that the newest MicroPython leaves."""

import re
import statistics
import sys

from host_tests.bench import emulated
from host_tests.bench.fitted import TAKE_HEAP, FittedPico
from host_tests.bench.station import SEAL_PIN, command
from host_tests.support import fitted_station
from host_tests.support.emulator import Pico, compiled_firmware
from host_tests.support.full_station import K_FACTOR
from host_tests.support.tour import METROLOGIST, OPERATOR, Tour

_SEEDS = (1, 2)
_TIMED = (
    ("lab", "laboratory", ["lab 1"]),
    ("one set and apply", "one_parameter", ["set", "apply"]),
    ("a batch's ticket", "next_batch", ["batch next"]),
    ("prove finish", "proving", ["prove finish"]),
)


def _row(said, label):
    return re.search(rf"(?m)^{label}  +(.*)", said)[1].strip()


def commands():
    """Every command but the restarts, shuffled, twice over, while three batches flow and Modbus is polled."""
    device = FittedPico()
    tour = Tour(device)
    times = {label: [] for label, _, _ in _TIMED}
    failed = []
    for scene in (scene for seed in _SEEDS for scene in tour.scenes(seed)):
        if any(scene == its_scene for _, its_scene, _ in _TIMED):
            device.wait(4)  # the last scene's records go to their archives
        first = len(device.timings)
        try:
            tour.play(scene)
        except AssertionError as error:
            if device.pico.resets:
                raise
            failed.append(f"{scene}: {str(error)[-300:]}")
            device.wait(5)  # answers that were typed ahead are refused too
        took = device.timings[first:]
        for label, its_scene, lines in _TIMED:
            found = [next((each for line, each in took if line.startswith(start)), None) for start in lines]
            if scene == its_scene and None not in found:
                times[label].append(sum(found))
        least = _row(tour.say("status"), "Least free heap")
        print(
            scene, *(f"{line[:16]}={each:.1f}" for line, each in took), least, *failed[-1:], file=sys.stderr
        )
    said = tour.say("status")
    logged = re.findall(r".*MemoryError.*", tour.say("events 200"))
    yield f"{len(device.timings)} commands: {device.pico.resets} restarts, {len(failed)} scenes refused"
    yield from failed
    yield f"entries of the alarm log for lack of memory: {len(logged)}"
    yield f"least free heap: {_row(said, 'Least free heap')}"
    yield f"deepest stack: {device.deepest_stack()} bytes of 8192"
    yield f"longest cycle, with any collections inside it: {_row(said, 'Worst cycle')}"
    yield f"Modbus: {device.replies} of {device.polls} reads answered"
    for label, seconds in times.items():
        yield f"{label}: " + ", ".join(f"{each:.2f} s" for each in seconds)
    yield f"all commands: median {statistics.median(each for _, each in device.timings):.1f} s"
    yield _last_batch(device, tour)


def _last_batch(device, tour):
    device.flow(2, 360)
    tour.say("batch next 2")
    device.wait(8)
    ticket = tour.say("batch end 2")
    pulses, mass = (float(_row(ticket, label).split()[0]) for label in ("Pulses", "Mass"))
    # The curve is within 0.001 % of 1.00005 at this flow.
    true = pulses / K_FACTOR * 1.00005 * device.densities[1]
    assert abs(mass - true) <= 0.5 + true * 0.0005, ticket
    return f"a batch at the end: {mass:.0f} kg on its ticket, {true:.1f} kg by the plant's density"


def backup_import():
    """The fitted station's 186 values, typed into a blank board as `flowcomp backup import` does."""
    pico = Pico(compiled_firmware() | TAKE_HEAP)
    pico.pins.drive(SEAL_PIN, 0)
    pico.expect("flowcomp> $", 30_000)
    command(pico, "login", METROLOGIST, METROLOGIST, OPERATOR, OPERATOR)
    command(pico, "logout")
    start = pico.ms
    said = command(pico, "login metrologist", METROLOGIST)
    for name, value in fitted_station.parameters().items():
        said += command(pico, f"set {name} = {value}")
    said += command(pico, "apply yes", within_ms=120_000)
    assert "Applied: 186" in said and "\n! " not in said, said
    yield f"import, with its login: {(pico.ms - start) / 1000:.0f} s"


def tour():
    """The fitted station, with 12 160 bytes of heap taken away; then the smaller one's cycle and replies."""
    for part in (commands, backup_import, emulated.cycle, emulated.modbus):
        yield from part()
