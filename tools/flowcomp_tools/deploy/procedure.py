"""The steps of a deploy: look at the board, stop it, install, restart it, and check what it runs."""

import re
import time
from dataclasses import dataclass

from flowcomp import VERSION
from flowcomp.text import quoted
from flowcomp_tools.deploy.install import install
from flowcomp_tools.deploy.release import Release, build, sources
from flowcomp_tools.deploy.repl import Repl, open_repl
from flowcomp_tools.deploy.restart import CONSOLE_PROMPT, REPL_PROMPT, Port
from flowcomp_tools.deploy.targets import LEAST_HEAP, TARGETS, Target, identify
from flowcomp_tools.errors import ToolError
from flowcomp_tools.usb.device import AtRepl, Device, NoAnswer, open_device

_CHECKSUM = "Code SHA-256"
_NOT_ACCEPTED = "DIFFERS from the sealed"
_LONGEST_START_SECONDS = 600


@dataclass(frozen=True)
class Consent:
    replace_program: bool
    interrupt_batch: bool
    downgrade: bool


def say(text: str) -> None:
    print(text, flush=True)


def compile_for(target: Target) -> Release:
    say(f"Compiling flowcomp {VERSION} for {target.name}.")
    return build(target, sources(target))


def deploy(port: Port, consent: Consent) -> None:
    release = None
    port.leave_raw_repl()
    try:
        with open_device(port.name, port.timeout) as device:
            ident = device.rows("ident")
            release = compile_for(_running_target(ident))  # while it still meters
            if ident.get(_CHECKSUM) == release.checksum and _NOT_ACCEPTED not in ident:
                say(f"The board runs this code already.\n{_CHECKSUM}  {release.checksum}")
                return
            _stop(device, ident, consent)
    except AtRepl:
        pass
    except NoAnswer as error:
        raise ToolError(
            f"{error} A new board needs MicroPython first. After an interrupted deploy, open the seal "
            "switch, and leave the power on for 3 min: a first start after 1.0.0 reads every archive."
        ) from None
    if release and not port.wait_for(REPL_PROMPT):
        raise ToolError(f"{port.name}: the board did not enter service mode. Keep the seal switch open.")
    try:
        with open_repl(port.name, port.timeout) as board:
            release = _suitable_release(board, release)
            install(board, release, consent.replace_program, say)
    except (ToolError, KeyboardInterrupt):
        say("The deploy has not finished; the stored data are untouched. Running it again is safe.")
        raise
    _verify(port, release)


def _running_target(ident: dict[str, str]) -> Target:
    name = ident.get("Board", "")
    if name not in TARGETS:
        raise ToolError(f"This port leads to the board {quoted(name)}. Deploy needs a Pico or an ESP32.")
    return TARGETS[name]


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d{1,9}", version)[:3]]


def _stop(device: Device, ident: dict[str, str], consent: Consent) -> None:
    running = ident.get("Version", "")
    if _numbers(running) > _numbers(VERSION) and not consent.downgrade:
        raise ToolError(
            f"The board runs flowcomp {running}, whose stored data {VERSION} may not be able to read. "
            "Update this tool, or give --downgrade."
        )
    if ident.get("Seal") != "open":
        raise ToolError(
            "The device is sealed, and goes on metering. Open the seal switch, then run this again."
        )
    if any(line.startswith("  Batch ") for line in device.run("status")):
        if not consent.interrupt_batch:
            raise ToolError(
                "A batch is open. Its valves would shut, and flow during the deploy would not be counted. "
                "End it with `batch end`, or give --interrupt-batch."
            )
        say("Warning: a batch is open. It will resume, marked as interrupted.")
    say(f"Stopping flowcomp {running}. Flow is not counted until the restart.")
    device.leave("service yes")


def _suitable_release(board: Repl, compiled: Release | None) -> Release:
    platform, version, machine, mpy = board.value(
        "(sys.platform, sys.implementation.version,"
        " getattr(sys.implementation, '_machine', ''), getattr(sys.implementation, '_mpy', 0))"
    )
    target = identify(platform, version, machine)
    say(f"Found MicroPython {'.'.join(map(str, version[:3]))} on an {target.chips[0]}.")
    release = compiled if compiled and compiled.target == target else compile_for(target)
    if mpy & 0xFF != release.mpy_version:
        raise ToolError(
            f"This MicroPython loads .mpy files of version {mpy & 0xFF}, and flowcomp {VERSION} is compiled "
            f"to version {release.mpy_version}. Install MicroPython {target.oldest_text()}, "
            "or update this tool."
        )
    heap = board.value("__import__('gc').mem_free() + __import__('gc').mem_alloc()")
    if heap < LEAST_HEAP:
        raise ToolError(
            f"This MicroPython has a heap of {heap} bytes, and flowcomp {VERSION} needs {LEAST_HEAP}. "
            f"Nothing was changed. {target.for_more_heap}"
        )
    return release


def _verify(port: Port, release: Release) -> None:
    say("Restarting.")
    prompt = port.wait_for(CONSOLE_PROMPT, REPL_PROMPT)
    if prompt is None:
        say("No answer yet. A first start after 1.0.0 reads every archive: leave the power on for 10 min.")
        deadline = time.monotonic() + _LONGEST_START_SECONDS
        while prompt is None and time.monotonic() < deadline:
            prompt = port.wait_for(CONSOLE_PROMPT, REPL_PROMPT)
    if prompt != CONSOLE_PROMPT:
        raise ToolError(
            f"{port.name}: the code is copied, but flowcomp has not started. "
            "Switch the board off and on, and run this again."
        )
    with open_device(port.name, port.timeout) as device:
        ident = device.rows("ident")
    if ident.get(_CHECKSUM) != release.checksum:
        raise ToolError(
            f"`ident` shows the checksum {quoted(ident.get(_CHECKSUM, ''), 64)}, and this release has "
            f"'{release.checksum}'. Do not use the device; run this again."
        )
    if _NOT_ACCEPTED in ident:
        raise ToolError(
            "The code is installed, but the device has not accepted it and raises an alarm. It needs "
            "an open seal switch at the start, and room in the audit trail. Open it and run this again."
        )
    say(f"flowcomp {VERSION} is running, and `ident` shows this release's checksum.")
    say(f"{_CHECKSUM}  {release.checksum}")
