"""The build renames and moves much of the firmware. The check's script must still find all that it uses."""

import ast

from flowcomp_tools.checks.board.bench import _PROBE
from host_tests.support.emulator import compiled_firmware
from host_tests.support.unix_board import on_micropython

# Hardware that answers, and no more: what the figures mean is for the other tests.
MACHINE = """
class Part:
    IN = OUT = ALT = OPEN_DRAIN = PULL_UP = 0
    def __init__(self, *args, **options): pass
    init = deinit = irq = __init__
    def value(self, level=None): return 0
class I2C(Part):
    cells, registers = bytearray(32768), {(0x48, 1): b"\\x85\\x83", (0x49, 1): b"\\x85\\x83"}
    def readfrom_mem_into(self, chip, at, into, addrsize):
        other = self.registers.get((chip, at), b"\\x01" * len(into))
        into[:] = self.cells[at : at + len(into)] if chip == 0x50 else other
    def writeto_mem(self, chip, at, data, addrsize):
        if chip == 0x50: self.cells[at : at + len(data)] = data
        else: self.registers[chip, at] = bytes(data)
import io
class UART(io.IOBase):
    def __init__(self, *args, **options): self.held = b""
    def ioctl(self, request, events): return -1 if request == 10 else 0
    def any(self): return len(self.held)
    def txdone(self): return True
    def deinit(self): pass
    def write(self, data):
        self.held += data
        return len(data)
    def read(self, count):
        data, self.held = self.held, b""
        return data
class Registers:
    def __getitem__(self, address): return 0xF00 if address & 0xFFFFF == 4 else 0  # PIO: FIFOs empty
    def __setitem__(self, address, value): pass
class machine:
    Pin = PWM = Part
    I2C, UART, mem32, mem16 = I2C, UART, Registers(), Registers()
    freq = lambda: 125_000_000
sys.modules["machine"] = machine
flowcomp_bundle.mount("/main.py")
"""
CALLS = {
    "seal_open": (),
    "register": (0,),
    "heap": (),
    "work_us": (),
    "data": (),
    "flash": (),
    "fram": (),
    "time": (),
    "tick": (),
    "currents_na": ([0, 4],),
    "levels": ([9], [2]),
    "train": ([9], [0], [0], 10_000, 1),
    "prover_pass": (9, 14, 0, 10_000),
    "loop_back": (115_200,),
}


def test_every_step_of_the_script_runs_on_the_shipped_drivers(tmp_path):
    script = _PROBE.read_text("utf-8")
    (probe,) = (node for node in ast.parse(script).body if isinstance(node, ast.ClassDef))
    assert {node.name for node in probe.body if not node.name.startswith("_")} == CALLS.keys()
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "sample").write_bytes(b"123456789")
    calls = "".join(f"found[{name!r}] = probe.{name}(*{args!r})\n" for name, args in CALLS.items())
    code = f"{MACHINE}exec({script!r})\nprobe, found = Probe('pico', 20, 21, 2), {{}}\n{calls}print(found)"
    said = on_micropython(compiled_firmware(), code, tmp_path)
    assert said.startswith("{"), said
    found = ast.literal_eval(said)
    assert found["data"] == {"sample": 0xCBF43926}  # CRC-32's check value
    assert found["fram"] == {"written": True, "whole": True, "steady": True}
    assert (found["seal_open"], found["loop_back"]) == (True, bytes(range(256)))
    assert [round(each / 1000) for each in found["currents_na"]] == [214, 214]  # 257 steps of 0.833 µA
