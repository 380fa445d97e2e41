"""Devices as the releases left them. `storage/test_released.py` tells what each had done."""

from pathlib import Path

from flowcomp.dates import parse_time
from flowcomp_boards.virtual.board import VirtualBoard

SAMPLES = Path(__file__).parents[1] / "storage" / "samples"
V1 = SAMPLES / "v1"


def frozen_board(folder, time, fram=True):
    board = VirtualBoard(fram=fram, time=parse_time(time))
    board.files.contents = {path.name: bytearray(path.read_bytes()) for path in (folder / "data").iterdir()}
    if fram:
        board.fram.contents[:] = (folder / "fram.bin").read_bytes()
    return board


def old_board(fram):
    """Of 1.0.0."""
    return frozen_board(V1, "2026-04-01 08:59", fram)
