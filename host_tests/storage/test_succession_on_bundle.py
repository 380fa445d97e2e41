"""What a board does once in its life is not in the tour, and must still work as it is shipped."""

from pathlib import Path

from flowcomp_tools.backup import legacy
from flowcomp_tools.downloads import file
from host_tests.storage.test_released import V1
from host_tests.support.emulator import compiled_firmware
from host_tests.support.unix_board import WITH_VIRTUAL_BOARD, on_micropython

SCRIPT = """
from flowcomp.computer import Computer
from flowcomp_boards.virtual.board import VirtualBoard

def session(board, lines):
    computer = Computer(board)
    for line in [""] + lines:
        board.console.feed((line + "\\r").encode())
        end = board.now_ms + 3000
        while board.now_ms < end:
            board.idle(min(computer.poll(), 100))
        print(board.console.take().decode())

def new(lines):
    board = VirtualBoard(time={time})
    board.seal_open = True
    session(board, ["login"] + ["metro-secret"] * 2 + ["oper-secret"] * 2 + lines)

new({takeover} + ["sealed", "code"])
new(["initial 2 5000.25 confirm=yes", "sealed"])
old = VirtualBoard(time={time})
old.files.contents = {files}
old.fram.contents[:] = {fram}
session(old, ["sealed 99", "alarms"])
"""


def test_takeover_starting_totals_and_the_upgrade(tmp_path):
    old = file.read(Path(__file__).parent.parent / "tools" / "reports" / "download-v1.json")
    time = max(old.snapshot.values["time"], 828_400_000) + 60
    files = {path.name: bytearray(path.read_bytes()) for path in (V1 / "data").iterdir()}
    fram = (V1 / "fram.bin").read_bytes()
    script = SCRIPT.format(time=time, takeover=legacy.console_lines(old, 40, []), files=files, fram=fram)
    said = on_micropython(compiled_firmware(), WITH_VIRTUAL_BOARD + script, tmp_path)
    for words in (
        "next ticket is 41",
        "board replaced",
        "Records code",
        "→ 5000.250",
        "k_factor: none → 1000",
    ):
        assert words in said, said
    for words in ("\n! ", "FRAM", "has failed"):
        assert words not in said, said
