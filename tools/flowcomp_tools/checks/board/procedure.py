"""The steps of the check: stop the firmware, run the items, and start it again."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import datetime

from flowcomp.text import quoted
from flowcomp_tools.backup.transfer import read_settings
from flowcomp_tools.checks.board import chips, system, wires
from flowcomp_tools.checks.board.bench import Bench, Station
from flowcomp_tools.checks.board.layouts import LAYOUTS
from flowcomp_tools.checks.board.report import Report
from flowcomp_tools.checks.person import Person
from flowcomp_tools.checks.station import loops_in_use, require_no_batch
from flowcomp_tools.deploy.repl import Repl, open_repl
from flowcomp_tools.deploy.restart import CONSOLE_PROMPT, REPL_PROMPT, Port
from flowcomp_tools.deploy.targets import identify
from flowcomp_tools.errors import ToolError
from flowcomp_tools.usb.device import AtRepl, open_device

# The part that --only names, what stands for its items if they do not run, and the items.
_STEPS: tuple[tuple[str, str, Callable[[Bench], None]], ...] = (
    ("system", "Heap and speed", system.check),
    ("flash", "Flash", system.check_flash),
    ("fram", "FRAM", chips.check_fram),
    ("clock", "Clock", chips.check_clock),
    ("converters", "Converters", chips.check_converters),
    ("pulses", "Pulse inputs", wires.check_pulses),
    ("uart", "UART", wires.check_uart),
    ("switches", "Switches and prover", wires.check_switches),
    ("clock", "Crystal", chips.check_crystal),
)
_SEALED = "The device is sealed. Open the seal switch, then run this again."
_WARNING = (
    "The check stops the metering, and switches every valve output on and off.\n"
    "Is all the field wiring off: valves, prover, meters, loops and RS-485?"
)
_UNDO = "Take off every jumper, and the calibrator."


def check_board(port: Port, person: Person, parts: Collection[str], loops: list[int] | None) -> Report:
    station = _stop(port, person)
    with open_repl(port.name, port.timeout) as repl:
        report = check_at_repl(repl, person, station, parts, loops)
    person.say("Restarting.")
    if port.wait_for(CONSOLE_PROMPT) is None:
        person.say("flowcomp has not started again. Switch the board off and on.")
    return report


def _stop(port: Port, person: Person) -> Station:
    port.leave_raw_repl()
    try:
        with open_device(port.name, port.timeout) as device:
            ident = device.rows("ident")
            if ident.get("Board") not in LAYOUTS:
                board = quoted(ident.get("Board", ""))
                raise ToolError(f"This port leads to the board {board}. The check needs a Pico or an ESP32.")
            if ident.get("Seal") != "open":
                raise ToolError(_SEALED)
            require_no_batch(device)
            station = Station(ident, device.rows("status"), loops_in_use(device), read_settings(device))
            _require_field_off(person)
            device.leave("service yes")
    except AtRepl:
        _require_field_off(person)
        return Station()
    if not port.wait_for(REPL_PROMPT):
        raise ToolError(f"{port.name}: the board did not enter service mode. Keep the seal switch open.")
    return station


def _require_field_off(person: Person) -> None:
    if not person.agrees(_WARNING):
        raise ToolError("Nothing was done. Take the field wiring off, then run this again.")


def check_at_repl(
    repl: Repl, person: Person, station: Station, parts: Collection[str], loops: list[int] | None
) -> Report:
    platform, version, machine = repl.value(
        "(sys.platform, sys.implementation.version, getattr(sys.implementation, '_machine', ''))"
    )
    layout = LAYOUTS[identify(platform, version, machine).name]
    try:
        repl.run("import flowcomp_bundle\nflowcomp_bundle.mount('/main.py')")
    except ToolError as error:
        raise ToolError(f"{error} The check needs the firmware's drivers: run `flowcomp deploy`.") from None
    bench = Bench(repl, layout, person, station)
    if not bench.probe("seal_open"):
        raise ToolError(_SEALED)
    bench.loops = loops
    heading: dict[str, str] = {
        "Checked": f"{datetime.now():%Y-%m-%d %H:%M}",
        "Board": re.sub(r"[^ -~]", "?", machine),
        "MicroPython": ".".join(map(str, version[:3])),
    }
    heading |= {key: station.ident[key] for key in ("Version", "Code SHA-256") if key in station.ident}
    return Report(heading, bench.items, finished=_run(bench, parts))


def _run(bench: Bench, parts: Collection[str]) -> bool:
    """Whether it got to the end. Every step leaves an item, whatever happens."""
    files = bench.probe("data")
    steps = [*_STEPS, ("", "Stored data", lambda bench: _check_data(bench, files))]
    stopped = None
    for part, name, step in steps:
        if stopped or (part and part not in parts):
            bench.skip(name, stopped or "not asked for")
            continue
        try:
            step(bench)
        except KeyboardInterrupt:
            stopped = "the check was interrupted"
            bench.skip(name, stopped)
        except ToolError as error:
            stopped = _fail(bench, name, error)
    if stopped:
        bench.person.say(_UNDO)
    else:
        with suppress(KeyboardInterrupt):
            bench.person.must(_UNDO)
    return not stopped


def _fail(bench: Bench, name: str, error: ToolError) -> str | None:
    """Returns why the check cannot go on, if it cannot."""
    try:
        bench.probe("seal_open")
    except ToolError:
        cause = "The board reset or hung here. Check its supply and cable, and for a jumper that shorts."
        bench.judge(name, "no answer from the board", cause)
        return "the board had stopped answering"
    bench.judge(name, str(error), "Error 28 is a full flash. For any other, send this report to the project.")
    return None


def _check_data(bench: Bench, before: dict[str, int]) -> None:
    after = bench.probe("data")
    changed = sorted(name for name in before | after if before.get(name) != after.get(name))
    if changed:
        cause = "The flash is failing. Run `flowcomp download` and `flowcomp verify`, and use another board."
        bench.judge("Stored data", "changed: " + ", ".join(map(quoted, changed)), cause)
    else:
        bench.judge("Stored data", f"all {len(after)} files of /data are as they were", None)
