"""Plugs a Rig into pyserial, so that the PC tool talks to the real firmware within one process."""

import serial

PORT = "rig"


class RigLink:
    """The device runs, in virtual time, only while the PC waits for it."""

    in_waiting = 0

    def __init__(self, rig):
        self.rig = rig
        self.sent = b""
        self.on_read = lambda data: data  # a test's chance to damage the output, or to act meanwhile

    def open(self):
        pass

    def close(self):
        pass

    def write(self, data):
        self.sent += data
        self.rig.board.console.feed(data)

    def read(self, size):
        board = self.rig.board
        for _ in range(200):
            if not board.console.unread and self.rig.computer.console.is_idle():
                break
            board.idle(min(self.rig.computer.poll(), 10))
            if data := board.console.take():
                return self.on_read(data)
        return self.on_read(board.console.take())


def plug(monkeypatch, rig):
    """From now on every port that the tool opens is this rig's console."""
    link = RigLink(rig)
    monkeypatch.setattr(serial, "serial_for_url", lambda *args, **options: link)
    monkeypatch.setattr("flowcomp_tools.usb.device._EXPECTED_QUESTION_SECONDS", 0)
    monkeypatch.setenv("FLOWCOMP_PORT", PORT)
    return link
