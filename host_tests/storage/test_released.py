"""What a release has stored or promised must hold in every later one. Never regenerate the samples.

v1 is a device on which a meter was proved, and a second proving begun; line 2 metered МИ 3241 А.2,
which was revised to А.1; a tank rose by 1 m; and a batch and a transfer were open at the power cut.

1.1.0 is that device after its upgrade, as a simulator's folder and a workstation's history. It ended the
batch and the transfer. Line 3 then delivered three presets of 10 m³ at 750 kg/m³, of which the first was
voided, and paused a fourth when the plant had sent 33 537 pulses in all. The tank's next transfer is open.
"""

import json
import shutil
import sqlite3
from binascii import a2b_base64
from contextlib import closing

import pytest

from flowcomp.console import catalog
from flowcomp.console.accounts import Accounts
from flowcomp.dates import time_text
from flowcomp.metering import flags, log_records
from flowcomp.parameters import draft
from flowcomp_boards.virtual.board import VirtualBoard
from flowcomp_boards.virtual.plant import Valve
from flowcomp_tools.backup import file as backup_file
from flowcomp_tools.downloads import file
from flowcomp_tools.modbus.addresses import register_map
from flowcomp_tools.reports.span import Span
from flowcomp_tools.simulator.state import open_state
from flowcomp_tools.verify.verdict import Verdict, verify
from flowcomp_tools.workstation.history import History
from host_tests.support.downloads import download_of
from host_tests.support.master import Master
from host_tests.support.released import SAMPLES, V1, frozen_board, old_board
from host_tests.support.rig import Rig
from host_tests.support.tank_rig import SAMPLE, TABLE

V2 = SAMPLES / "v2"
V1_1 = SAMPLES / "1.1.0"
CODE_1_1 = "31DB-311F-3338-C101-C5CD"  # as its console showed it


def interface():
    for section, index in draft.places():
        for field in draft.fields(section, index) if index == 0 else ():
            yield f"parameter {field.key} {field.name} {field.parameter.form} {field.parameter.default}"
    for module, _ in catalog.rows():
        for command in catalog.commands_of(module):
            for place, argument in enumerate(["", *command.usage.split()]):
                yield f"command {command.name} {place} {argument}".strip()
    for block, registers in register_map().items():
        for register in registers:
            yield f"register {block} {register.address} {register.name} {register.kind} {register.places}"


@pytest.mark.parametrize("release", [V1, V1_1], ids=lambda path: path.name)
def test_released_parameters_commands_and_registers_are_all_still_there(release):
    assert set((release / "interface.txt").read_text("utf-8").splitlines()) <= set(interface())


@pytest.mark.parametrize(("fram", "mass"), [(True, "84736"), (False, "70614")])
def test_a_version_1_device_opens_whole(fram, mass):
    rig = Rig(old_board(fram))
    rig.run(1)
    damage = (
        flags.PARAMETERS_COPY | flags.PARAMETERS_LOST | flags.STATE_COPY | flags.STATE_LOST | flags.ACCESS
    )
    assert not rig.station.alarms.shown(0) & (damage | flags.NEWER_FORMAT)
    assert Accounts(rig.station).failures("operator") == 1
    rig.login()
    assert "line3.curve = 10:1.001 20:0.999" in rig.do("get")
    assert [ticket["mass"].text(0) for ticket in rig.tickets()] == ["105920", "105914", "950000"]
    assert "1 to 3 are intact" in rig.do("verify")
    for kind in ("hours", "2hours", "shifts", "days"):
        assert "line 2: 250.000 m³, 246.763 m³ at 15 °C" in rig.do(f"report {kind} 1 1")
    assert "line2.k_factor: none → 1000" in rig.do("audit 999")
    assert "MemoryError: sample" in rig.do("events 99")
    assert "apart: maintenance            0.50" in rig.do("totals")
    assert "0.99880" in rig.do("prove show 1")
    assert "Point 1" in rig.do("prove status")
    assert "1900000 kg" in rig.do("tank close 1 level=5000" + SAMPLE)
    # 100 m³ were on flash, and 20 m³ more only in FRAM, at 0.98705 × 715.4 kg/m³.
    assert f"{mass} kg" in rig.do("batch end 2")


@pytest.mark.parametrize(("fram", "mass"), [(True, "84736"), (False, "70614")])
def test_a_version_2_device_opens_whole(fram, mass):
    """It replaced a board that began from 1000 t and metered А.2. It metered А.2, and had a batch open."""
    rig = Rig(frozen_board(V2, "2026-03-15 08:35", fram))
    rig.login()
    alarms = rig.station.alarms.shown(0) & (flags.FRAM_CHANGED | flags.STATE_COPY | flags.STATE_LOST)
    assert alarms == (0 if fram else flags.FRAM_CHANGED)  # 14 t were only in the chip
    assert "board replaced" in rig.do("sealed 99")
    assert [(ticket["number"], ticket["opening"]["mass"].text(0)) for ticket in rig.tickets()] == [
        (2, "1105920")
    ]
    assert f"{mass} kg" in rig.do("batch end")
    earlier = file.read(V2.parents[2] / "tools" / "reports" / "download-v2.json")
    assert verify(download_of(rig), [earlier], ["4510-37E8-B987-004C-9F0C"]) == Verdict([], [])


def test_a_version_2_backup_has_its_table():
    backup = backup_file.read_whole(V2.parents[2] / "tools" / "backup" / "backup-v2.toml")
    assert list(backup.tables.values()) == [a2b_base64(TABLE)]
    assert backup.values[draft.find_field("tank1.table").key] in backup.tables


def test_a_simulators_folder_of_1_1_0_opens_whole_and_its_delivery_goes_on(tmp_path, monkeypatch):
    folder = shutil.copytree(V1_1 / "simulator", tmp_path / "board")
    saved_at = json.loads((folder / "clock.json").read_text())["saved_at"]
    with open_state(folder) as state:
        board = VirtualBoard(files=state.files)
        with monkeypatch.context() as patch:
            patch.setattr("time.time", lambda: saved_at + 3600)
            state.restore(board)
        pipe = board.plant.lines[2]
        pipe.valve, pipe.flow, pipe.k_factor = Valve(0.8, 0.2), 360, 1000
        rig = Rig(board)
        rig.login()
        assert not rig.station.alarms.shown(0) & (flags.FRAM_CHANGED | flags.STATE_COPY | flags.STATE_LOST)
        assert "2026-04-01 10:11" in rig.do("clock")
        assert "33537 pulses" in rig.do("totals")
        assert "VOID (9)" in rig.do("tickets")
        assert "COPY" in rig.do("ticket 8")
        assert "line2.k_factor: none → 1000" in rig.do("sealed 999")
        assert "950000 kg" in rig.do("tank close 1 level=6000" + SAMPLE)
        rig.do("batch resume 3")
        rig.run(100)
        # A valve that had forgotten its overrun would give 16 litres more: 0.8 s at 72 m³/h.
        ticket = rig.tickets()[-1]
        assert (ticket["reference"], ticket["mass"].text(0)) == ("ТТН 4", "7500")
        for entered in ("density_entered", "temp_entered"):
            assert time_text(ticket[entered]).startswith("2026-04-01 08:59")
        assert verify(download_of(rig), codes=[CODE_1_1]).wrong == []


def opened(name, time, fram=True, torn=False):
    """A device of 1.1.0, after its start has found nothing wrong but a missing FRAM."""
    rig = Rig(frozen_board(V1_1 / name, time, fram))
    rig.run(2)
    damage = flags.PARAMETERS_COPY | flags.PARAMETERS_LOST | flags.STATE_LOST | flags.NEWER_FORMAT
    damage |= flags.FRAM_CHANGED | (0 if torn else flags.STATE_COPY)
    assert rig.station.alarms.shown(0) & damage == (0 if fram else flags.FRAM_CHANGED)
    rig.login("metrologist")
    return rig


def busy(fram=True):
    """From 2026-01-15 08:00, line 1 metered МИ 3241 А.2, and tank 1 opened at 1000 mm. Modbus started line 2
    with tag 7, and 100 m³ of diesel passed at 840 kg/m³. At 08:10 the tank stopped.

    At 08:30 `lab` made the diesel 850 kg/m³, and from then the flash refused every write. Line 1 issued a
    ticket for 100 m³ of А.2's petrol. Line 3 ended 4 m³ of diesel, and the power failed before its ticket.
    Line 2 metered 15 m³ before the last snapshot, and 5 m³ after it.
    """
    return opened("busy", "2026-01-15 09:00", fram)


def changes(rig, archive):
    entries = [log_records.audit_entry(*found) for found in rig.records(archive)]
    return [(entry["what"], entry["old"], entry["new"]) for entry in entries]


@pytest.mark.parametrize(
    ("fram", "issued"),
    [
        (True, [(1, 105_920), (1, 70_614), (3, 4 * 850), (2, 100 * 840 + 20 * 850)]),
        (False, [(1, 105_920), (2, 100 * 840)]),
    ],
)
def test_a_device_of_1_1_0_opens_with_all_that_waited_in_its_fram(fram, issued):
    rig = busy(fram)
    assert not rig.station.journal.waiting()
    assert changes(rig, "audit").count(("product2.density", "840", "850")) == 1
    assert "Diesel: products, d1250, 15; 850 kg/m³ at 15 °C" in rig.do("products")
    rig.do("batch end 2")
    tickets = rig.tickets()
    assert [(ticket["line"], ticket["mass"].scaled(0)) for ticket in tickets] == issued
    assert [ticket["number"] for ticket in tickets] == list(range(1, len(issued) + 1))
    assert (tickets[-1]["reference"], tickets[-1]["product"]) == ("ТТН 7", "Diesel")
    assert time_text(tickets[-1]["started"]).startswith("2026-01-15 08:00")
    assert tickets[-1]["marks"] & flags.PARAMETERS_CHANGED
    if fram:
        assert time_text(tickets[2]["ended"]).startswith("2026-01-15 08:30")
        assert time_text(tickets[2]["density_entered"]) == "2026-01-15 08:30:00"
    assert verify(download_of(rig)).wrong == []


@pytest.mark.parametrize("fram", [True, False])
def test_a_tank_of_1_1_0_has_settled_since_it_stopped(fram):
    rig = busy(fram)
    rig.do("tank close 1 level=9000" + SAMPLE)
    ticket = rig.tickets()[-1]
    assert (ticket["opening"]["level"], ticket["closing"]["settled_minutes"]) == (1000, 50)


@pytest.mark.parametrize("fram", [True, False])
def test_a_modbus_command_of_1_1_0_is_known_when_it_is_repeated(fram):
    master = Master(rig=busy(fram))
    assert master.read(8200, "3H") == (2, 1, 7)  # done, `start`, the tag
    assert master.command(1, line=2, product=2, tag=7) is None
    assert master.command(1, line=2, product=2, tag=8) == "Line 2: a batch is already open."


def test_each_unfit_meter_of_1_1_0_waits_for_its_own_remedy():
    """Line 1 passed proving 1, which found it 1 % off. Line 2 failed a check, and line 3 a proving."""
    rig = opened("unfit", "2026-01-15 08:20")
    pipes = rig.plant.lines
    for pipe in pipes:
        pipe.mass_meter, pipe.k_factor, pipe.temp = True, 20000, 27
    pipes[1].flow, pipes[2].in_series_with = 120, pipes[1]

    def unfit():
        rig.run(1)
        return [line for line in (1, 2, 3) if rig.station.alarms.active[line] & flags.UNFIT]

    assert unfit() == [1, 2, 3]
    assert "passed" in rig.do("check run 2")
    assert unfit() == [1, 3]
    rig.board.seal_open = True
    rig.do("prove apply 1 computer yes")
    assert unfit() == [3]
    rig.configure({"line3.in_series": "off", "line2.role": "control", "line2.in_series": "on"})
    assert "passed" in rig.do("check run 3")
    assert unfit() == [3]


@pytest.mark.parametrize("fram", [True, False])
def test_an_upgrade_that_1_1_0_left_half_done_copies_each_sealed_change_once(fram):
    """v1, with 78 audit entries. The seal was opened and a K-factor changed while they were being copied.

    The power failed after entry 22, in the middle of a snapshot.
    """
    rig = opened("upgrading", "2026-04-01 09:00", fram, torn=fram)
    while rig.station.jobs.running:
        rig.run(0.1)
    of_1_0_0 = changes(rig, "audit")[:78]
    unsealed = ("line2.temp", "line3.temp", "product2.density", "product2.density_temp", "revision")
    unsealed += ("prover.launch", "prover.pause", "prover.timeout")
    unsealed += ("proving", "proving 1", "tank1 transfer", "tank1 North receipt")
    expected = [("seal opened", "", ""), ("line2.k_factor", "1000", "1001")]
    expected += [change for change in of_1_0_0 if change[0] not in unsealed]
    assert changes(rig, "sealed") == expected


def test_a_version_2_history_opens_whole(tmp_path):
    with closing(sqlite3.connect(tmp_path / "history.sqlite")) as db:
        db.executescript((V1_1 / "history.sql").read_text("utf-8"))
    with History(tmp_path / "history.sqlite").reading() as past:
        found = past.search("ттн", Span(), False, 10).values()
        assert [(entry.ticket["mass"].text(0), bool(entry.void)) for entry in found] == [
            ("7500", False),
            ("7500", False),
            ("7512", True),
        ]
        download = past.download()
    assert download.anchors["audit"] == {1: bytes(16)}
    assert verify(download, codes=[CODE_1_1]).wrong == []


def test_a_scenario_of_1_0_0_still_plays(cli):
    code, said, _ = cli("sim", "--scenario", V1 / "scenario.toml")
    assert code == 0
    assert "105920 kg" in said  # МИ 3241, А.2
