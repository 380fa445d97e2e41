"""Makes the emulator many times faster: python -m host_tests.support.tune_emulator

rp2040py's wheel is built for any version of CPython, and goes through Python objects at every
instruction. This compiles the sources that the wheel includes for this interpreter, with those steps
in C and the common instructions in thumb.h. The instructions and their cycles stay the same. It needs
Cython and GCC or Clang; without them the emulator stays as it is.
"""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

_CONDITION = """    cdef unsigned int flags = core.n << 3 | core.z << 2 | core.c << 1 | core.v
    cdef unsigned short[8] holds = [0xF0F0, 0xCCCC, 0xFF00, 0xAAAA, 0x0C0C, 0xAA55, 0x0A05, 0xFFFF]
    cdef bint result = holds[cond >> 1] >> flags & 1
    return not result if cond & 1 and cond != 15 else result
"""
# The spin locks, which guard each allocation, and the divider (RP2040 datasheet, 2.3.1.3 and 2.3.1.5).
_SIO = """
cdef unsigned int sio_locks, dividend, divisor, quotient, remainder, divider_state

cdef inline bint is_quick(unsigned int addr) noexcept:
    return addr == SIO_START or 0x60 <= addr - SIO_START <= 0x78 or 0x100 <= addr - SIO_START < 0x180

cdef unsigned int quick_read(unsigned int at) noexcept:
    global sio_locks, divider_state
    cdef unsigned int lock = 1U << (at >> 2 & 31)
    if at >= 0x100:
        lock &= ~sio_locks
        sio_locks |= lock
        return lock
    if at == 0x70:
        divider_state &= 1
        return quotient
    if at >= 0x74:
        return remainder if at == 0x74 else divider_state
    return 0 if at == 0 else divisor if at & 4 else dividend

cdef int quick_write(unsigned int at, unsigned int value) noexcept:
    global sio_locks, dividend, divisor, quotient, remainder, divider_state
    if at >= 0x100:
        sio_locks &= ~(1U << (at >> 2 & 31))
        return 0
    divider_state = 3
    if at >= 0x70:
        quotient, remainder = (value, remainder) if at == 0x70 else (quotient, value)
        return 0
    dividend, divisor = (dividend, value) if at & 4 else (value, divisor)
    cdef long long top = <long long><int>dividend if at & 8 else <long long>dividend
    cdef long long bottom = <long long><int>divisor if at & 8 else <long long>divisor
    quotient = <unsigned int>(top // bottom if bottom else -1 if top > 0 else 1)
    remainder = <unsigned int>(top % bottom if bottom else top)
    return 8

"""
_THUMB = f"""
cdef extern from *:
    '''{Path(__file__).with_name("thumb.h").read_text("utf-8").replace(chr(92) + chr(10), "")}'''
    ctypedef struct Thumb:
        unsigned int *registers
        unsigned char *ram
        unsigned char *flash
        unsigned char *rom
        int n, z, c, v, masked, pending
    int thumb_run(Thumb *core, int budget)

cdef int run_quickly(RP2040 mcu, CortexM0Core core, double nanos) noexcept:
    if core.interrupts_updated:
        return 0
    cdef Thumb quick = Thumb(
        &core.registers[0], &mcu._sram[0], &mcu._flash[0], <unsigned char*>&mcu._bootrom[0],
        core.n, core.z, core.c, core.v, core.pm,
        (core.pending_interrupts & core.enabled_interrupts) != 0
        or core.pending_pend_sv or core.pending_systick,
    )
    cdef int cycles = thumb_run(&quick, <int>(min(nanos, 1e5) / CYCLE_NANOS))
    core.n, core.z, core.c, core.v, core.pm = quick.n, quick.z, quick.c, quick.v, quick.masked
    core.cycles += cycles
    return cycles

"""
_ONE_OR_MANY = """            cycles = 0 if has_pios else run_quickly(rp2040, core, nanos_budget)
            if cycles:
                pending_count = tick_batch
            else:
                cycles = core.execute_instruction()
"""
_FINAL = (r"\ncdef class (RP2040|CortexM0Core):", r"\nimport cython\n@cython.final\ncdef class \1:")
_MEMORY = r"(self\._\w+), ([^,()]+)"
_EDITS = {
    "_rp2040.pxd": [_FINAL],
    "_cortex_m0_core.pxd": [_FINAL],
    "_rp2040.pyx": [
        (r"(?=\ncdef class RP2040:)", _SIO),
        _FINAL,
        (r"read_uint32_le\(" + _MEMORY + r"\)", r"(<unsigned int*>&\1[\2])[0]"),
        (r"read_uint16_le\(" + _MEMORY + r"\)", r"(<unsigned short*>&\1[\2])[0]"),
        (r"write_uint32_le\(" + _MEMORY + r", val\)", r"(<unsigned int*>&\1[\2])[0] = val"),
        (r"write_uint16_le\(" + _MEMORY + r", val\)", r"(<unsigned short*>&\1[\2])[0] = val"),
        (
            r"(?=        if SIO_START <= addr)",
            "        if is_quick(addr):\n            return quick_read(addr & 0xFFF)\n",
        ),
        (
            r"(?=        elif SIO_START <= addr)",
            "        elif is_quick(addr):\n            self.core.cycles += quick_write(addr & 0xFFF, val)\n",
        ),
        (r"( +)self\.sio\.reset\(\)\n", r"\g<0>\1global sio_locks\n\1sio_locks = 0\n"),
    ],
    "_cortex_m0_core.pyx": [
        _FINAL,
        (r"    core\.bl_taken\(.*\n", ""),
        (r"    return core\.check_condition.*\n", _CONDITION),
    ],
    "_simulator.pyx": [
        (r"(?=\ndef execute_batch)", _THUMB),
        (r"            cycles = core\.execute_instruction\(\)\n", _ONE_OR_MANY),
        (r" and not simulator\.stopped:", " and not stopped:"),
        (r"(?=    while i < BATCH)", "    cdef bint stopped = simulator.stopped\n"),
        (r"( +)clock\.tick\(\w+\)\n", r"\g<0>\1stopped = simulator.stopped\n"),
        (
            r"clock\.nanos_to_next_alarm if clock\.has_scheduled_alarm",
            "clock._next_alarm.nanos - clock._nanos_counter if clock._next_alarm is not None",
        ),
        (r"        for pio in .*\n.*\n.*\n", "        if has_pios:\n            advance(pios, cycles)\n"),
        (r"(?=    cdef long i = 0)", "    cdef bint has_pios = bool(pios)\n"),
        (
            r"\Z",
            "\n\ndef advance(pios, cycles):\n    for pio in pios:\n"
            "        if not pio.stopped:\n            pio.advance(cycles)\n",
        ),
    ],
}


def _edit(folder):
    for name, edits in _EDITS.items():
        text = (folder / name).read_text("utf-8")
        for pattern, replacement in edits:
            text, count = re.subn(pattern, replacement, text)
            assert count, f"rp2040py's {name} no longer has {pattern}"
        (folder / name).write_text(text, "utf-8")


def main():
    package = Path(importlib.util.find_spec("rp2040py").origin).parent
    suffix = sysconfig.get_config_var("EXT_SUFFIX")  # Python prefers it to the wheel's .abi3
    sources = sorted(path.relative_to(package.parent) for path in package.glob("native/*.pyx"))
    mark = package / "native" / "tuned"
    if mark.exists() and mark.read_text() == repr(_EDITS):
        return
    print("Compiling the RP2040 emulator for this Python, once; about a minute.")
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(package, Path(folder, package.name), ignore=shutil.ignore_patterns("*.so", "*.pyd"))
        _edit(Path(folder, package.name, "native"))
        directives = "boundscheck=False,wraparound=False,cdivision=True,initializedcheck=False"
        options = ["-3", "--inplace", "-X", directives]
        build = subprocess.run(
            [sys.executable, "-m", "Cython.Build.Cythonize", *options, *sources],
            cwd=folder,
            env=os.environ | {"CFLAGS": "-O2 -g0 -fno-strict-aliasing"},
            capture_output=True,
            text=True,
        )
        modules = [Path(folder, source).with_suffix(suffix) for source in sources]
        if not all(module.exists() for module in modules):
            print("That failed, so emulator runs will be slower:", *build.stderr.splitlines()[-20:], sep="\n")
            return
        for module in modules:
            shutil.copy(module, package / "native")
        mark.write_text(repr(_EDITS))


if __name__ == "__main__":
    main()
