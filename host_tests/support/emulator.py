"""A Raspberry Pi Pico with the official MicroPython image, in rp2040py.

    pico = Pico(compiled_firmware(main=False))   # skips the test where there is no image
    pico.pins.pulses(2, hertz=1000, count=50)
    pico.chips[0x48].volts[0] = 1.2
    print(pico.execute("import time; time.sleep_ms(60); print('done')"))

With a main.py, talk to the firmware by `send` and `expect`. Nothing runs between calls, and
every time is emulated time. docs/developer/testing.md says where this differs from silicon.
"""

import functools
import operator
import os
import random
import re
from pathlib import Path

import pytest
from littlefs import LittleFS, UserContext
from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.device.load_flash import load_uf2
from rp2040py.execute_batch import execute_batch
from rp2040py.peripherals.peripheral import BasePeripheral
from rp2040py.rp2040 import RP2040
from rp2040py.usb.cdc import USBCDC

from flowcomp_tools.deploy.release import BUNDLE, MAIN, build, sources
from flowcomp_tools.deploy.targets import PICO
from host_tests.support.chips import full_set
from host_tests.support.paced_pio import CYCLE_NS, Pins
from host_tests.support.paced_uart import Uart

_BLOCK, _BLOCKS = 4096, 352
_FILE_SYSTEM = slice(0xA0000, 0xA0000 + _BLOCK * _BLOCKS)
_INSTRUCTIONS_PER_TICK = 64  # the emulator's clock may lag the processor by this many


def image():
    name = os.environ.get("MICROPYTHON_UF2", "")
    if name == "download":
        from rp2040py.utils.firmware_retrieve import MICROPYTHON, retrieve

        name = retrieve(MICROPYTHON, "1.25.0") or pytest.skip("rp2040py could not download the image")
    if not name:
        pytest.skip("no RP2040 image: set MICROPYTHON_UF2 to the official .uf2 file, or to 'download'")
    if not Path(name).is_file():
        pytest.fail(f"MICROPYTHON_UF2 names {name}, which is not a file")
    return Path(name)


def compiled_firmware(main=True, changed=None):
    """The files that `flowcomp deploy` puts on a Pico. Without `main` it boots to the REPL, code mounted.

    `changed` maps paths such as "flowcomp/supervisor.py" to another source text, or to None.
    """
    files = _release_files(tuple((changed or {}).items()))
    if main:
        return dict(files)
    return {
        BUNDLE: files[BUNDLE],
        "unused_main.py": files[MAIN],
        "boot.py": "__import__('flowcomp_bundle').mount('/unused_main.py')",
    }


@functools.cache
def _release_files(changed):
    modules = sources(PICO) | dict(changed)
    return build(PICO, {path: text for path, text in modules.items() if text is not None}).files


def _littlefs(context):
    system = LittleFS(context, mount=False, block_size=_BLOCK, block_count=_BLOCKS, prog_size=256)
    if context.buffer.count(0xFF) == len(context.buffer):
        system.format()
    system.mount()
    return system


class Silent:
    """rp2040py's logger. It warns of every register it does not model."""

    debug = info = warning = staticmethod(operator.is_)  # any cheap function of two arguments

    def error(self, component, message):
        raise AssertionError(f"{component}: {message}")


class _RingOscillator(BasePeripheral):
    """RANDOMBIT, for os.urandom."""

    def __init__(self, mcu):
        super().__init__(mcu, "ROSC")
        self._random = random.Random(1)

    def read_uint32(self, offset):
        return self._random.getrandbits(1) if offset == 0x1C else 0xFFFFFFFF


class _Batch:
    """What rp2040py's execute_batch asks of a simulator."""

    def __init__(self, mcu):
        self.rp2040, self.clock, self._blocks = mcu, mcu.clock, mcu.pio

    def run(self):
        """Execute for a few milliseconds of the host's time; true if `stop` was called."""
        # The batch notes the PIO blocks first, to poll them after every instruction, which costs
        # a quarter of its time. They are hidden until it first looks at `stopped`.
        self.rp2040.pio = ()
        vars(self).pop("stopped", None)
        execute_batch(self, _INSTRUCTIONS_PER_TICK)
        return self.stopped

    @functools.cached_property
    def stopped(self):
        self.rp2040.pio = self._blocks
        return False

    def stop(self):
        self.stopped = True


class Pico:
    erase_ms = 45  # W25Q16JV, typical; 400 at worst
    program_ms = 0.4  # a page, typical

    def __init__(self, files=None, chips=None):
        """`files` maps paths to bytes or text. `chips` maps I²C addresses to models; default all."""
        self.mcu = mcu = RP2040()
        mcu.logger = Silent()
        mcu.load_bootrom(BOOTROM_B1)
        load_uf2(image(), mcu)
        mcu.simulator = self._batch = _Batch(mcu)
        mcu.core.bl_taken = operator.is_
        mcu.peripherals[0x40060] = _RingOscillator(mcu)
        mcu.watchdog.on_watchdog_trigger = self._watchdog_fired
        self.clock = mcu.clock
        self._deadline = self.clock.create_alarm(self._batch.stop)
        self._reboot_due = False
        self.resets = 0  # by the watchdog or machine.reset()
        self.erases = 0
        self.pins = Pins(mcu)
        self.chips = full_set(lambda: self.ms / 1000) if chips is None else chips
        self.bus_stuck = False  # a chip holds the I²C clock low
        self.received = bytearray()  # from the console, and not yet taken by `expect`
        self.host_reads = True  # False: a terminal that keeps the port open and stops reading
        self.uart = mcu.uart[0] = mcu.peripherals[0x40034] = Uart(mcu)
        self._attach_usb()
        self._attach_i2c(mcu.i2c[0])
        self._attach_i2c(mcu.i2c[1])
        self._time_flash()
        self.write_files(files or {})
        mcu.leave_reset()

    # Time

    @property
    def ms(self):
        return self.clock.nanos / 1e6

    @property
    def busy_ms(self):
        """Instructions since the last reset; sleep and the waits for I²C and flash are left out."""
        return self.mcu.core.cycles * CYCLE_NS / 1e6

    def run(self, ms):
        end = self.ms + ms
        while self.ms < end - 1e-6:
            self._deadline.schedule((end - self.ms) * 1e6)
            while not self._batch.run():
                pass
            if self._reboot_due:
                self.resets += 1
                self._restart(from_watchdog=True)

    def run_until(self, condition, within_ms=5000, step_ms=1):
        """Returns the condition's first true value."""
        end = self.ms + within_ms
        while not (result := condition()):
            assert self.ms < end, f"nothing came within {within_ms} ms; console: {self.text()[-2000:]!r}"
            self.run(step_ms)
        return result

    # Resets

    def power_cycle(self, off_ms=0):
        """Flash, FRAM and the battery clock are kept. A flash page is never torn."""
        self.mcu.watchdog.reset()
        self._restart(from_watchdog=False)
        for chip in self.chips.values():
            chip.power_cycle()
        self.clock.tick(off_ms * 1e6)

    def _watchdog_fired(self):
        self._reboot_due = True
        self._batch.stop()

    def _restart(self, from_watchdog):
        self._reboot_due = self.connected = False
        self._out_request = self._held_packet = None
        self._to_send.clear()
        self.mcu.watchdog.write_uint32(0, 0)  # rp2040py would leave it and the DMA running
        for channel in self.mcu.dma.channels:
            channel.abort()
        self.mcu.enter_reset(from_watchdog=from_watchdog)
        self.pins.rewire()
        self.mcu.leave_reset()

    # Files

    def write_files(self, files):
        """Add to the file system, before the board runs or just before a power cycle."""
        context = UserContext(buffer=bytearray(self.mcu.flash[_FILE_SYSTEM]))
        system = _littlefs(context)
        for name, content in files.items():
            if "/" in name.lstrip("/"):
                system.makedirs(name.rpartition("/")[0], exist_ok=True)
            with system.open(name, "wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
        system.unmount()
        self.mcu.flash[_FILE_SYSTEM] = context.buffer

    def read_files(self):
        system = _littlefs(UserContext(buffer=bytearray(self.mcu.flash[_FILE_SYSTEM])))
        files = {}
        for folder, _, names in system.walk("/"):
            for name in names:
                with system.open(f"{folder}/{name}", "rb") as file:
                    files[f"{folder}/{name}".lstrip("/")] = file.read()
        system.unmount()
        return files

    def _time_flash(self):
        ssi, apply_command = self.mcu.ssi, self.mcu.ssi._apply_command

        def timed():
            command = bytes(ssi._tx_buffer[:1])
            apply_command()
            if command in (b"\x20", b"\xd8"):
                self.erases += 1
                self.clock.tick(self.erase_ms * 1e6)
            elif command == b"\x02":
                self.clock.tick(self.program_ms * 1e6)

        ssi._apply_command = timed

    # The USB console

    def send(self, data):
        self._to_send += data.encode() if isinstance(data, str) else data
        self._feed_usb()

    def text(self):
        return self.received.decode(errors="replace")

    def expect(self, pattern, within_ms=5000):
        """Run until the console has printed a match; take and return the text to the match's end."""
        end = self.run_until(lambda: re.search(pattern.encode(), self.received), within_ms).end()
        taken = self.received[:end].decode(errors="replace")
        del self.received[:end]
        return taken

    def execute(self, code, within_ms=5000):
        """Run code at the REPL and return what it printed. Globals stay for the next call."""
        self.run_until(lambda: self.connected)
        self.send(b"\r\x01")
        self.expect("raw REPL; CTRL-B to exit\r\n>")
        self.send(code.encode() + b"\x04")
        output, error, _ = self.expect("(?s)OK.*\x04.*\x04>", within_ms)[2:].split("\x04")
        assert not error, output + error
        return output.replace("\r\n", "\n")

    def resume_reading(self):
        self.host_reads = True
        if self._held_packet:
            packet, self._held_packet = self._held_packet, None
            self._transfer(*packet)

    def _attach_usb(self):
        usb = self.mcu.usb_ctrl
        self.cdc = cdc = USBCDC(usb)
        self.connected = False
        self._to_send = bytearray()
        self._out_request = self._held_packet = None
        cdc.on_serial_data = self.received.extend
        cdc.on_device_connected = lambda: setattr(self, "connected", True)
        control_read, self._transfer = usb.on_endpoint_read, usb.dpram_updated

        # rp2040py's host answers each read with an empty packet, which keeps the processor awake.
        def read(endpoint, size):
            if endpoint != cdc._out_endpoint:
                control_read(endpoint, size)
            else:
                self._out_request = (endpoint, size)
                self._feed_usb()

        def transfer(offset, value):
            if not self.host_reads and offset == 0x80 + 8 * cdc._in_endpoint and value & 0x400:
                self._held_packet = (offset, value)
            else:
                self._transfer(offset, value)

        usb.on_endpoint_read, usb.dpram_updated = read, transfer

    def _feed_usb(self):
        if self._out_request and self._to_send:
            (endpoint, size), self._out_request = self._out_request, None
            self.mcu.usb_ctrl.endpoint_read_done(endpoint, self._to_send[:size])
            del self._to_send[:size]

    # I²C

    def _attach_i2c(self, bus):
        chip = None

        def spend_a_byte():
            # Nine clocks. The driver would only spin meanwhile, so the time is skipped.
            self.clock.tick(9 * (bus.scl_low_period + bus.scl_high_period) * CYCLE_NS)

        def connect(address, reading):
            nonlocal chip
            if self.bus_stuck:
                return
            spend_a_byte()
            chip = self.chips.get(address)
            if chip and chip.answers:
                chip.start(bool(reading))
            bus.complete_connect(bool(chip and chip.answers))
            if not (chip and chip.answers):
                bus._set_interrupts(0x10)  # TX_EMPTY: an abort flushes the FIFO, which rp2040py omits

        def write(byte):
            spend_a_byte()
            chip.write(byte)
            bus.complete_write(True)

        def read(ack):
            spend_a_byte()
            bus.complete_read(chip.read())

        bus.on_connect, bus.on_write_byte, bus.on_read_byte = connect, write, read
