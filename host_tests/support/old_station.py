"""Fills the fitted station under release 1.0.0, and leaves its files, FRAM and firmware in a folder.

It is run as a program, with that release's tree on the path: every import below is of 1.0.0.
"""

import json
import random
import runpy
import sys
from pathlib import Path

from flowcomp.fixed import Fixed
from flowcomp.storage.codec import decode
from flowcomp.storage.journal import KEEP
from flowcomp_tools.deploy.release import build, sources
from flowcomp_tools.deploy.targets import PICO
from flowcomp_tools.reports import file
from flowcomp_tools.tanks.pack import console_lines, pack
from host_tests.bench.flash import _coarse_advance, _end_batches, _pass
from host_tests.support.downloads import download_of
from host_tests.support.proving_rig import checking_rig, proving_rig
from host_tests.support.rig import Rig

FITTED = runpy.run_path(str(Path(__file__).with_name("fitted_station.py")))
# Of 128 bytes. The first is the largest table, and together they are all that fit: 140 KiB of flash.
_TABLE_BLOCKS = (511, 203, 203, 159)
_STEPS_IN_A_BLOCK = 33  # of 23 bits


def _load_tables(rig):
    rig.board.seal_open = True
    for tank, blocks in enumerate(_TABLE_BLOCKS, 1):
        rough, millilitres, rows = random.Random(tank), 0, []
        for level in range(blocks * _STEPS_IN_A_BLOCK + 1):
            rows.append((Fixed(level), Fixed(f"{millilitres // 10**6}.{millilitres % 10**6:06d}")))
            millilitres += rough.randrange(1, 2**23)
        rig.do(*console_lines(tank, pack(rows)))
    rig.board.seal_open = False


def _longest_proving():
    rig = proving_rig()
    rig.do("prove start 1")
    for flow in (60, 75, 90, 105, 120):
        rig.plant.lines[0].flow = flow
        rig.do("prove trial", "prove run 12")
    rig.do("prove finish")
    return decode(rig.records("provings")[0][1])


def _check():
    rig = checking_rig()
    rig.do("check run 1 10")
    return decode(rig.records("checks")[0][1])


def _fill_archives(rig):
    for archive, values in (("provings", _longest_proving()), ("checks", _check())):
        for _ in range(KEEP[archive] * 3 // 2):
            with rig.station.state.change():
                rig.station.journal.post(archive, values)
            rig.run(0.01)
    advance, rig.board.advance = rig.board.advance, _coarse_advance(rig)
    for archive, hours in (("days", 24), ("shifts", 8), ("2hours", 2), ("hours", 1)):
        for _ in range(KEEP[archive] + 1):
            _pass(rig, 3600 * hours)
            if archive == "days":
                _end_batches(rig)
    rig.board.advance = advance
    # Every entry is a sealed change, so the upgrade has the most to copy.
    for number in range(KEEP["audit"]):
        rig.station.audit("metrologist", "line1.meter_factor", "1.000123", f"1.{number:06d}")
        rig.station.alarms.report(1, 1, 2)
        rig.run(0.01)


def main(folder):
    rig = Rig()
    FITTED["fit"](rig.plant)
    rig.configure(FITTED["parameters"]())
    _load_tables(rig)
    rig.do(*[f"batch start {line}" for line in (1, 2, 3)])
    _fill_archives(rig)
    rig.login()
    rig.do(*[f"batch end {line}" for line in (1, 2, 3)])
    # 1.0.0 has no low_flow.
    valves = {name: value for name, value in FITTED["VALVES"].items() if "low_flow" not in name}
    rig.configure(valves | {"modbus.writes": "on"})
    rig.do(*[f"batch start {line}" for line in (1, 2, 3)])
    for number, line in enumerate(rig.plant.lines, 1):
        line.add_pulses(number * 100 * line.k_factor)  # 100, 200 and 300 m³
    rig.run(1)
    rig.do(*[f"batch pause {line}" for line in (1, 2, 3)])
    rig.run(10)
    rig.do("ack")
    rig.computer.housekeeping.checkpoint()
    assert not rig.station.journal.waiting()

    (folder / "flash" / "data").mkdir(parents=True)
    for name, data in rig.board.files.contents.items():
        (folder / "flash" / "data" / name).write_bytes(data)
    (folder / "fram.bin").write_bytes(rig.board.fram.contents)
    (folder / "time.json").write_text(json.dumps(rig.station.clock.now))
    (folder / "download.json").write_text(file.as_json(download_of(rig)), "utf-8")
    for name, data in build(PICO, sources(PICO)).files.items():
        (folder / "flash" / name).write_bytes(data)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
