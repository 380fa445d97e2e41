"""What the tests of power cuts share."""

import hashlib

from flowcomp.storage.codec import encode
from flowcomp_boards.virtual.board import VirtualBoard


def clone(source):
    """A board with the same files, FRAM and time, not yet started."""
    board = VirtualBoard(fram=bool(source.fram), time=source.clock.read())
    board.files.contents = {name: bytearray(data) for name, data in source.files.contents.items()}
    if board.fram:
        board.fram.contents[:] = source.fram.contents
    return board


def running_hash(records):
    """From zeros, by the formula of docs/developer/formats.md."""
    running = bytes(16)
    for number, payload in records:
        running = hashlib.sha256(encode(number) + running + payload).digest()[:16]
    return running
