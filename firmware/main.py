"""Start-up order. Leaving this file, by any path, opens the REPL: it takes an open seal."""

import micropython

micropython.kbd_intr(-1)

import sys  # noqa: E402

REPL_PATH = sys.path[:]
sys.path[:] = [".frozen"]  # no stray file can stand in for a module, and imports are quicker

import gc  # noqa: E402
import time  # noqa: E402

import machine  # noqa: E402

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

SEAL_PIN = 27  # on both boards; read here so that a board with damaged files can be serviced
BOARDS = {"rp2": "pico", "esp32": "esp32"}


def seal_open() -> bool:
    pin = machine.Pin(SEAL_PIN, machine.Pin.IN, machine.Pin.PULL_UP)
    time.sleep_ms(5)  # the pull-up has to charge the wire
    return not pin.value()


def mount_code() -> None:
    sys.path.append("/")
    import flowcomp_bundle  # type: ignore[import-not-found]

    sys.path.pop()
    if seal_open():
        flowcomp_bundle.check()  # the damage may be in the `service` command itself
    flowcomp_bundle.mount("/main.py")


def started() -> "Any":
    """The board's start-up module, with pulses being counted; or None to open the REPL."""
    try:
        mount_code()

        from flowcomp_boards.service import decide

        start = __import__("flowcomp_boards." + BOARDS[sys.platform] + ".start", None, None, ["start"])
    except Exception as error:
        if seal_open():
            sys.print_exception(error)
            return None
        raise
    start.outputs_off()
    in_service, note = decide(start.read_note(), seal_open())
    start.write_note(note)
    if in_service:
        return None
    start.count_pulses()
    machine.WDT(timeout=8000)
    return start


try:
    if start := started():
        try:  # not in a function, as the stack is short
            # Their table grows in large blocks, which only a fresh heap is sure to have.
            gc.collect()
            sys.modules["flowcomp_bundle"].named("names")
            sys.modules["flowcomp_bundle"].release()
            board = start.make_board()
            board.start_watchdog()

            from flowcomp.supervisor import run

            exec("run(board)", {"run": run, "board": board}, sys.modules["flowcomp_bundle"].first_root())
        finally:
            start.outputs_off()
        machine.reset()
except BaseException as error:
    try:
        sys.print_exception(error)
        time.sleep(2)  # for a terminal to connect and show it
    finally:
        machine.reset()
sys.path[:] = REPL_PATH
micropython.kbd_intr(3)
