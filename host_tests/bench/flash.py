"""Room and wear on real littlefs, set up as MicroPython sets it up on a Pico, with every archive full."""

import contextlib
import errno
import random

from littlefs import LittleFS, LittleFSError, UserContext

from flowcomp.storage.files import Files
from flowcomp.storage.journal import KEEP
from flowcomp_boards.virtual.board import VirtualBoard
from host_tests.support import full_station
from host_tests.support.emulator import compiled_firmware
from host_tests.support.rig import Rig

BLOCK, BLOCKS = 4096, 352
ENDURANCE = 100_000  # erases of a sector, W25Q16JV
# Files that are not written here take their room: 24 provings, and two tables of 22 m in 1 mm steps.
_OTHER_FILES = {"other.provings": 48 * 1024, "other.tank1": 70 * 1024, "other.tank2": 70 * 1024}


class _CountingFlash(UserContext):
    def __init__(self):
        super().__init__(BLOCK * BLOCKS)
        self.erases = [0] * BLOCKS

    def erase(self, cfg, block):
        self.erases[block] += 1
        return super().erase(cfg, block)


@contextlib.contextmanager
def _as_os_errors():
    try:
        yield
    except LittleFSError as error:
        raise OSError(errno.ENOENT if error.code == -2 else errno.EIO, str(error)) from None


class LittleFiles(Files):
    def __init__(self):
        self.flash = _CountingFlash()
        self.system = LittleFS(
            self.flash,
            block_size=BLOCK,
            block_count=BLOCKS,
            read_size=32,
            prog_size=256,
            cache_size=1024,
            lookahead_size=32,
            block_cycles=100,
        )
        self.system.mkdir("/data")
        self.writes = 0

    def names(self):
        return self.system.listdir("/data")

    def size(self, name):
        with _as_os_errors():
            return self.system.stat("/data/" + name).size

    def read(self, name, offset, length):
        with _as_os_errors(), self.system.open("/data/" + name, "rb") as file:
            file.seek(offset)
            return file.read(length)

    def write(self, name, *parts, mode="wb"):
        self.writes += 1
        with _as_os_errors(), self.system.open("/data/" + name, mode) as file:
            file.writelines(parts)
        self.system.setattr("/data/" + name, 1, random.randbytes(8))  # MicroPython's modification time

    def append(self, name, data):
        self.write(name, data, mode="ab")

    def remove(self, name):
        self.system.remove("/data/" + name)

    def free(self):
        return (BLOCKS - self.system.used_block_count) * BLOCK


def _pass(rig, seconds):
    """As one late cycle, and then all the work that is due."""
    rig.board.advance(1000 * seconds - 40)
    rig.run(0.04)


def _end_batches(rig):
    rig.computer.console.log_in("operator", 1)
    rig.do(*[f"batch next {line}" for line in (1, 2, 3)])


def filled_station():
    """Three lines at 10 kHz, after enough days, batches and changes to fill every archive."""
    rig = Rig(fram=False)
    full_station.fit(rig.plant)
    rig.configure(full_station.parameters())
    rig.do(*[f"batch start {line}" for line in (1, 2, 3)])
    rig.board.advance = _coarse_advance(rig)
    journal = rig.station.journal
    # Days come fastest a day at a time; the shorter periods are then filled at their own length.
    for archive, hours in (("days", 24), ("shifts", 8), ("2hours", 2), ("hours", 1)):
        for _ in range(KEEP[archive] + 1):
            _pass(rig, 3600 * hours)
            if archive == "days":
                _end_batches(rig)
    for number in range(KEEP["audit"]):
        rig.station.audit("metrologist", "line1.meter_factor", "1.000123", f"1.{number:06d}", True)
        if number < 2 * KEEP["codes"]:
            rig.computer.console.log_in("operator", 1)
            rig.do("code")
        rig.station.alarms.report(1, 1, 2)
        rig.run(0.01)
    rig.run(0.1)
    assert not journal.waiting()
    return rig


def _coarse_advance(rig):
    """The plant's own steps would take minutes here, so pulses come by the lump."""

    def advance(ms):
        rig.board.now_ms += ms
        rig.plant.time_ms += ms
        for line in rig.plant.lines:
            line.add_pulses(10 * ms)

    return advance


def measure(days, memories=(False, True)):
    """Bytes of each archive and of the code, free bytes, and years of life without FRAM and with it."""
    rig = filled_station()
    contents = rig.board.files.contents
    figures = {
        "archives": {
            name: sum(len(contents[f]) for f in contents if f.startswith(name + ".")) for name in KEEP
        },
        "records": {name: len(rig.records(name)) for name in KEEP},
    }
    code = compiled_firmware()
    figures["code"] = sum(len(data) for data in code.values())
    for fram in memories:
        files = LittleFiles()
        for name, data in code.items():
            files.write("../" + name, data)
        for name, data in ({name: bytes(size) for name, size in _OTHER_FILES.items()} | contents).items():
            files.write(name, bytes(data))
        running = Rig(VirtualBoard(rig.plant, files, fram=fram, time=rig.board.clock.read()))
        running.board.advance = _coarse_advance(running)
        running.station.state.wear = 0  # the archives were filled in no time
        files.flash.erases, files.writes = [0] * BLOCKS, 0
        least_free = files.free()
        for step in range(days * 288):
            _pass(running, 300)
            if step % 12 == 6:
                _end_batches(running)
                least_free = min(least_free, files.free())
        assert not running.station.journal.failed and not running.station.state.flash_failed
        figures["free"] = min(figures.get("free", least_free), least_free)
        figures["fram" if fram else "no_fram"] = {
            "writes_a_day": files.writes / days,
            "erases_a_day": sum(files.flash.erases) / days,
            "years": ENDURANCE / (max(files.flash.erases) / days) / 365,
        }
    return figures


def flash():
    """60 days on littlefs with full archives, two 22 m tank tables, three lines and 72 batches a day."""
    figures = measure(60)
    yield f"code {figures['code'] // 1024} KiB; least free {figures['free'] // 1024} KiB"
    for name, size in figures["archives"].items():
        if size:
            yield f"{name}: {figures['records'][name]} records, {size // 1024} KiB"
    for key, label in (("no_fram", "without FRAM"), ("fram", "with FRAM")):
        wear = figures[key]
        yield f"{label}: {wear['erases_a_day']:.0f} erases a day; worst block {wear['years']:.0f} years"
