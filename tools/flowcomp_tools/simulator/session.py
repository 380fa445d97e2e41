"""One run of `flowcomp sim`: builds the board from the options, and serves it until the end."""

import argparse
import datetime
import os
import signal
import sys
from contextlib import ExitStack

from flowcomp.dates import to_seconds
from flowcomp_boards.virtual.board import START_TIME, VirtualBoard
from flowcomp_tools.errors import ToolError
from flowcomp_tools.simulator import changes, directives, scenario
from flowcomp_tools.simulator.device import Device
from flowcomp_tools.simulator.fitter import Fitter
from flowcomp_tools.simulator.keyboard import open_keyboard
from flowcomp_tools.simulator.player import Player
from flowcomp_tools.simulator.ptys import Ptys
from flowcomp_tools.simulator.screen import Screen
from flowcomp_tools.simulator.state import open_state
from flowcomp_tools.simulator.typist import Typist


def run(args: argparse.Namespace) -> int:
    script = scenario.load(args.scenario, args.encoding) if args.scenario is not None else None
    by_hand = changes.read_assignments(args.set, "--set")
    if args.seal:
        by_hand += changes.read_assignments([f"board.seal={args.seal}"], "--seal")
    if args.flow is not None:
        by_hand += changes.read_assignments([f"line1.flow={args.flow}"], "--flow")
    screen = Screen(sys.stdout)
    shipped = script and scenario.find(args.scenario).parent == scenario.SHIPPED
    if shipped and args.state and any(args.state.glob("flash/*")):
        raise ToolError(f"{args.scenario} sets up a new board, and {args.state} is used. Give a new folder.")
    with ExitStack() as stack:
        stack.callback(screen.end_line)
        device = _power_up(args, script, by_hand, screen, stack)
        if script is None:
            Fitter(device, by_hand)
        changes.apply(device.board, by_hand, 0, "--set")
        if args.pty:
            ptys = Ptys(device)
            stack.callback(ptys.close)
            print(f"console: {ptys.console.path}\nmodbus: {ptys.modbus.path}", flush=True)
        try:
            if script:
                Player(device, _speed(args, None)).play(script)
            if script and not (args.stay or args.pty):
                screen.note(directives.truth(device))
                return 0
            return _serve(args, device, by_hand)
        finally:
            device.switch_off()


def _speed(args: argparse.Namespace, default: float | None) -> float | None:
    return default if args.speed is None else None if args.speed == float("inf") else float(args.speed)


def _power_up(
    args: argparse.Namespace,
    script: scenario.Scenario | None,
    by_hand: list[changes.Change],
    screen: Screen,
    stack: ExitStack,
) -> Device:
    state = stack.enter_context(open_state(args.state)) if args.state else None
    board = VirtualBoard(
        files=state.files if state else None,
        fram=not args.no_fram and (script is None or script.fram),
        time=START_TIME if script else _pc_time(),
        seed=os.urandom(16),
    )
    if state:
        state.restore(board)
        stack.callback(state.save_clock, board)
    if script:
        if script.start is not None:
            board.clock.set(script.start)
        changes.apply(board, script.changes, 0, script.where)
    # The firmware accepts new code only if the seal is open when it starts.
    changes.apply(board, [change for change in by_hand if change.part == changes.BOARD], 0, "--set")
    device = Device(board, screen)
    if state:
        device.after_tick.append(lambda: state.keep_clock(board))
    _stop_between_ticks(device, stack)
    return device


def _pc_time() -> int | None:
    try:
        return to_seconds(*datetime.datetime.now().timetuple()[:6])
    except ValueError:
        return None


def _stop_between_ticks(device: Device, stack: ExitStack) -> None:
    """Ctrl-C cancels a command, or else ends the simulator, but never tears the firmware's work in two."""
    received: list[int] = []

    def check() -> None:
        if received == [signal.SIGINT] and device.takes_ctrl_c():
            received.clear()
            device.send(b"\x03")
        if received:
            raise KeyboardInterrupt if received[0] == signal.SIGINT else SystemExit(0)

    for number in (signal.SIGINT, signal.SIGTERM):
        before = signal.signal(number, lambda number, _: received.append(number))
        stack.callback(signal.signal, number, before)
    device.after_tick.append(check)


def _serve(args: argparse.Namespace, device: Device, by_hand: list[changes.Change]) -> int:
    with open_keyboard(args.encoding) as keyboard:
        if args.pty:
            device.screen.drop_prompt()
            device.console_to_screen = False
            device.screen.note("Ready. !help lists the directives; !quit or Ctrl-C ends.")
        else:
            device.sleep = keyboard.wait
            if keyboard.is_terminal:
                seal = "open" if device.board.seal_open else "closed (!seal open opens it)"
                device.screen.note(f"The seal is {seal}. !help lists the directives; Ctrl-D ends.")
                if not args.state:
                    device.screen.note("Nothing will be kept: there is no --state.")
        typist = Typist(device, keyboard, by_hand)
        if keyboard.is_terminal and not args.pty:
            device.takes_ctrl_c = typist.cancels
        typist.serve(_speed(args, 1), outlast_input=args.pty)
        return 1 if typist.mistakes and not keyboard.is_terminal else 0
