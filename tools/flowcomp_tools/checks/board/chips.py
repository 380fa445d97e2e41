"""The items on the I²C bus: the FRAM, the clock and the converters."""

from statistics import fmean

from flowcomp.board import LOOPS, WRAP, elapsed
from flowcomp.dates import time_text
from flowcomp_tools.checks.board.bench import Bench
from flowcomp_tools.checks.station import LIMIT_PERCENT, SPAN_MA
from flowcomp_tools.errors import ToolError
from flowcomp_tools.output import as_float

_FRAM_FAULTS = {
    "prompt": "It is busy after a write, as an EEPROM is, or refuses it. Fit an MB85RC256V, WP to ground.",
    "written": "It does not keep what is written. Tie WP to ground.",
    "whole": "Its addresses repeat: it holds less than 32 KiB. Fit an MB85RC256V or an FM24W256.",
    "steady": "Two readings of it differ. Shorten the bus, and check its pull-ups and the supply.",
}
_CRYSTAL_PPM = 100
_REST_MA = 0.01  # four times the converter's offset
_APPLIED_MA = 20
_READINGS = 3


def _unanswered(bench: Bench, address: int) -> str:
    sda, scl = map(bench.layout.pin, bench.layout.i2c)
    return f"Check its supply, that its address is {address:#04x}, and SDA on {sda} and SCL on {scl}."


def _silent(bench: Bench, name: str, address: int, needed: bool) -> None:
    if needed or bench.person.agrees(f"{name} does not answer. Is it fitted?"):
        bench.judge(name, "no answer", _unanswered(bench, address))
    else:
        bench.skip(name, "not fitted")


def check_fram(bench: Bench) -> None:
    found = bench.probe("fram")
    if found is None:
        _silent(bench, "FRAM", 0x50, bench.station.status.get("Totals are stored in") == "FRAM")
        return
    cause = next((text for key, text in _FRAM_FAULTS.items() if found.get(key) is False), None)
    bench.judge(
        "FRAM", "answers" if cause else "32 KiB read twice alike; 16 bytes written and put back", cause
    )


def check_clock(bench: Bench) -> None:
    try:
        time = bench.probe("time")
    except ToolError:
        bench.probe("seal_open")  # raises if it is the board that has gone
        _silent(bench, "Clock", 0x68, needed=True)
        return
    bench.first_tick = bench.probe("tick")
    if not bench.first_tick:
        bench.judge("Clock", "stands still", "Its oscillator has stopped. Replace the DS3231.")
    elif time is None:
        cause = "It was never set, or its cell is flat. Set it with `clock`, switch off, and run this again."
        bench.judge("Clock", "runs, but has no time", cause)
    else:
        bench.judge("Clock", f"runs, and shows {time_text(time)}", None)


def check_crystal(bench: Bench) -> None:
    """Against the clock, over all the time since `check_clock`. Every period is as true as the crystal."""
    first = bench.first_tick
    last = first and bench.probe("tick")
    if not (first and last):
        bench.skip("Crystal", "there is no running clock to compare it with")
        return
    ms = elapsed(last[1], first[1])
    shown = int(f"{last[0]:x}", 10) - int(f"{first[0]:x}", 10)
    seconds = shown + 60 * round((ms / 1000 - shown) / 60)
    us = elapsed(last[3], first[3])
    us += (WRAP + 1) * round((1000 * ms - us) / (WRAP + 1))
    first_gap, last_gap = elapsed(first[3], first[2]), elapsed(last[3], last[2])
    ppm = (us + (first_gap - last_gap) / 2) / max(seconds, 1) - 1e6
    doubt = (first_gap + last_gap) / 2 / max(seconds, 1)
    cause = f"They differ by over {_CRYSTAL_PPM} ppm. See which of them drifts in a day, and replace it."
    found = f"{ppm:+.0f} ± {doubt:.0f} ppm against the clock, over {seconds} s"
    bench.judge("Crystal", found, cause if abs(ppm) - doubt > _CRYSTAL_PPM else None)


def check_converters(bench: Bench) -> None:
    currents = dict(enumerate(bench.probe("currents_na", list(range(LOOPS))), 1))
    chosen = []
    for chip in range(LOOPS // 4):
        name, loops = f"Converter {chip + 1}", range(4 * chip + 1, 4 * chip + 5)
        used = [loop for loop in loops if loop in bench.station.loops]
        if any(currents[loop] is None for loop in loops):
            _silent(bench, name, 0x48 + chip, bool(set(loops) & {*used, *(bench.loops or ())}))
            continue
        chosen.append(used[0] if used else loops[0])
        stray = ", ".join(str(loop) for loop in loops if abs(currents[loop]) > _REST_MA * 1e6)
        cause = f"Input {stray}: it is still wired, its clamp leaks, or it has no shunt. Ground a spare one."
        found = " ".join(f"{currents[loop] / 1e6:.4f}" for loop in loops) + " mA at rest"
        bench.judge(name, found, cause if stray else None)
    for loop in chosen if bench.loops is None else bench.loops:
        _check_current(bench, loop)


def _check_current(bench: Bench, loop: int) -> None:
    name = f"Input {loop} at {_APPLIED_MA} mA"
    if not bench.person.does(f"Feed {_APPLIED_MA}.000 mA from a loop calibrator to current input {loop}."):
        bench.skip(name, "no calibrator")
        return
    readings = [bench.probe("currents_na", [loop - 1])[0] for _ in range(_READINGS)]
    if None in readings:
        bench.judge(name, "no answer", _unanswered(bench, 0x48 + (loop - 1) // 4))
        return
    settings = bench.station.settings
    values = settings.section("loop", loop - 1) if settings else {"reads_4ma": 4, "reads_20ma": 20}
    low, high = (as_float(values[key]) for key in ("reads_4ma", "reads_20ma"))
    current = 4 + SPAN_MA * (fmean(readings) / 1e6 - low) / (high - low)
    error = 100 * (current - _APPLIED_MA) / SPAN_MA
    cause = None
    if current < 1:
        cause = "No current arrives. Check the calibrator's wires and their polarity."
    elif abs(error) > 1:
        cause = "Too far off for calibration to be the cause. Check the calibrator, and the 75 Ω shunt."
    elif abs(error) > LIMIT_PERCENT and settings is None:
        cause = "Its calibration could not be read in service mode. Run this again, now that flowcomp runs."
    elif abs(error) > LIMIT_PERCENT:
        state = "is not calibrated" if (low, high) == (4, 20) else "has drifted since its calibration"
        cause = f"Beyond {LIMIT_PERCENT} %: the input {state}. Run `calibrate {loop}` on the console."
    bench.judge(name, f"{current:.4f} mA, {error:+.3f} % of the span", cause)
