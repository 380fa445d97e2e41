"""A Modbus master at the far end of a Rig's port. Runs on MicroPython too."""

import struct

from host_tests.support.frames import ADDRESS, framed
from host_tests.support.rig import ONE_LINE, Rig

START, START_MASS, START_VOLUME, START_STANDARD, END, NEXT, PAUSE, RESUME = range(1, 9)
ACK, DENSITY, BALLAST = range(9, 12)


class Rejected(Exception):
    pass


class Master:
    def __init__(self, parameters=None, rig=None, **board_options):
        """A `rig` that is given keeps its own parameters."""
        settings = dict(ONE_LINE)
        settings.update({"modbus.enabled": "on", "modbus.address": ADDRESS})
        settings.update(parameters or {})
        self.rig = rig or Rig(**board_options).configure(settings)
        self.port = self.rig.board.modbus_port

    def exchange(self, data, wait_ms=10):
        """Whatever comes back."""
        self.port.feed(data)
        self.rig.run(wait_ms / 1000)
        return self.port.take()

    def ask(self, pdu):
        reply = self.exchange(framed(bytes([ADDRESS]) + pdu))
        assert reply and reply == framed(reply[:-2]) and reply[0] == ADDRESS, reply
        if reply[1] == pdu[0] | 0x80 and len(reply) == 5:
            raise Rejected(reply[2])
        assert reply[1] == pdu[0]
        return reply[2:-2]

    def patiently(self, pdu):
        for _ in range(100):
            try:
                return self.ask(pdu)
            except Rejected as rejected:
                if rejected.args[0] != 6:
                    raise
        raise AssertionError("busy for ever")

    def rejection(self, pdu):
        try:
            reply = self.ask(pdu)
        except Rejected as rejected:
            return rejected.args[0]
        raise AssertionError(reply)

    def read(self, address, form):
        """`form` is struct's. One value is returned by itself."""
        size = struct.calcsize(">" + form)
        reply = self.patiently(struct.pack(">BHH", 3, address, size // 2))
        assert reply[0] == size == len(reply) - 1
        values = struct.unpack(">" + form, reply[1:])
        return values if len(values) > 1 else values[0]

    def write(self, address, form, *values):
        data = struct.pack(">" + form, *values)
        head = struct.pack(">BHH", 16, address, len(data) // 2)
        assert self.ask(head + bytes([len(data)]) + data) == head[1:]

    def command(self, code, line=1, product=0, amount=0, tag=0):
        self.write(8014, "IHHHH", amount, product, line, tag, code)
        return self.outcome()

    def outcome(self):
        """None if the command was done, or else why not."""
        while self.read(8200, "H") == 1:
            self.rig.run(0.1)
        return None if self.read(8200, "H") == 2 else self.read(8204, "240s").rstrip(b"\0").decode()
