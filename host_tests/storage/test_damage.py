"""Spoilt, newer, full and failing storage, seen from the console."""

import struct
import zlib

import pytest

from flowcomp.metering import flags, period_record, totals
from flowcomp.storage import chain, frame
from flowcomp.storage.copies import FileCopies, MemoryCopies
from flowcomp.storage.journal import KEEP
from host_tests.support.rig import ONE_LINE, Rig


def with_tickets(count=3, **options):
    rig = Rig(**options).configure(ONE_LINE)
    for _ in range(count):
        rig.do("batch start")
        rig.plant.lines[0].add_pulses(1000)
        rig.do("batch end")
    rig.run(1)
    return rig


def spoil(rig, *names):
    for name in names:
        rig.board.files.contents[name][9] ^= 1


def as_next_version(kind, record):
    body = bytes([record[0] + 1]) + record[1:-4]
    return bytearray(body + struct.pack("<I", zlib.crc32(kind.encode() + body)))


def test_every_flipped_byte_of_every_file_is_detected():
    rig = with_tickets(1)
    rig.board.clock.set(rig.station.clock.now + 86400)
    rig.run(1)
    rig.login()
    rig.do("code")
    rig.run(1)
    files = rig.board.files
    kinds = {name.partition(".")[0] for name in files.names()}
    assert kinds == {"parameters", "state", "users", *KEEP} - {"provings", "checks"}

    def reading(kind, name):
        if name[-1] in "ab":
            copies = FileCopies(kind, files)
            copies.load()
            return 2 - copies.damaged
        journal = rig.station.journal
        return sum(1 for found in (*journal.archive(kind).records(1), *chain.anchors(journal, kind)) if found)

    for name, data in files.contents.items():
        kind = name.partition(".")[0]
        whole = reading(kind, name)
        for offset in range(len(data)):
            data[offset] ^= 1 << offset % 8
            assert reading(kind, name) == whole - 1, (name, offset)
            data[offset] ^= 1 << offset % 8


@pytest.mark.parametrize(("kind", "address", "room"), [("running", 0, 2048), ("state", 4096, 14336)])
def test_every_flipped_byte_in_fram_is_detected(kind, address, room):
    fram = with_tickets(1).board.fram
    copies = MemoryCopies(kind, fram, address, room)
    for offset in range(address, address + frame.claim(fram.read(address, 7))[0]):
        fram.contents[offset] ^= 1 << offset % 8
        assert copies.load()
        assert copies.damaged == 1, offset
        fram.contents[offset] ^= 1 << offset % 8


@pytest.mark.parametrize("copy", ["parameters.a", "parameters.b"])
def test_a_damaged_copy_falls_back_to_an_equal_one_and_is_mended(copy):
    rig = with_tickets(0)
    spoil(rig, copy)
    rig.power_cycle()
    assert "the other is not older" in rig.do("alarms")
    assert "line1.k_factor = 1000" in rig.do("get")
    assert rig.board.files.contents["parameters.a"] == rig.board.files.contents["parameters.b"]


def test_an_older_copy_is_called_older_until_a_metrologist_confirms_it():
    rig = with_tickets(0)
    older = bytearray(rig.board.files.contents["parameters.b"])
    rig.configure({"line1.k_factor": 2000})
    rig.board.files.contents["parameters.b"] = older
    spoil(rig, "parameters.a")
    for _ in range(2):
        rig.power_cycle()
        assert "an OLDER copy is in use" in rig.do("alarms")
    rig.login()
    assert "stored data or code were in doubt" in rig.do("batch start", "batch end")
    assert "metrologist" in rig.refused("apply yes")
    rig.configure({})
    rig.power_cycle()
    assert "OLDER" not in rig.do("alarms")
    assert "older or lost → confirmed" in rig.do("audit")


def test_with_both_copies_bad_pulses_are_counted_and_no_ticket_is_issued():
    rig = with_tickets(0)
    rig.do("batch start")
    rig.plant.lines[0].add_pulses(1000)
    rig.run(1)
    spoil(rig, "parameters.a", "parameters.b")
    rig.power_cycle()
    rig.plant.lines[0].add_pulses(777)
    rig.run(1)
    status = rig.do("status")
    assert "777 raw pulses" in status
    assert "both copies of the parameters are damaged" in status
    rig.login()
    assert "No usable parameters" in rig.refused("batch end")
    assert "No usable parameters" in rig.refused("batch start 2")
    rig.configure(ONE_LINE)
    assert "; 777 pulses" in rig.do("batch end")
    assert rig.tickets()[0]["pulses"] == 1000
    assert rig.station.sealed_changes() == 6


def test_a_copy_that_is_damaged_while_running_is_found_and_mended():
    rig = with_tickets(0)
    spoil(rig, "parameters.a")
    rig.do("ident")
    assert "one copy of the parameters was damaged" in rig.do("alarms")
    assert rig.board.files.contents["parameters.a"] == rig.board.files.contents["parameters.b"]


def test_parameters_that_change_in_ram_are_found_by_the_periodic_check():
    rig = with_tickets(0)
    rig.do("ident")
    rig.station.settings.stored[20002] += 1
    rig.run(2100)
    assert "differ from the stored ones" in rig.do("alarms")


@pytest.mark.parametrize("name", ["parameters.a", "state.a", "users.a", "tickets.1"])
def test_a_newer_format_is_left_untouched(name):
    rig = with_tickets(1, fram=False)
    kind, files = name.partition(".")[0], rig.board.files.contents
    files[name] = as_next_version(kind, files[name])
    before = {other: bytes(data) for other, data in files.items() if other.startswith(kind)}
    rig.power_cycle()
    rig.board.seal_open = True
    rig.computer.console.log_in("metrologist", 2)
    rig.send("set line1.k_factor 5", "apply yes", "batch start", "batch end", "ticket 1")
    rig.send("login", *["metro-secret"] * 4)
    rig.run(700)
    assert "later release" in rig.do("alarms")
    assert {other: bytes(data) for other, data in files.items() if other.startswith(kind)} == before


def test_a_lost_state_is_reported_and_ticket_numbers_go_on():
    rig = with_tickets(2, fram=False)
    spoil(rig, "state.a", "state.b")
    rig.power_cycle()
    rig.login()
    assert "the stored totals were lost" in rig.do("alarms")
    assert "TICKET 3" in rig.do("batch start", "batch end")
    assert "1 to 3 are intact" in rig.do("verify")


def test_a_dead_fram_hands_over_to_flash_and_its_stale_contents_never_come_back():
    rig = with_tickets(1)
    rig.run(100)
    fram = rig.board.fram
    fram.silent = True
    rig.plant.lines[0].add_pulses(500)
    rig.run(301)
    assert "the FRAM does not answer" in rig.do("alarms")
    rig.board.fram = None
    rig.power_cycle()
    rig.plant.lines[0].add_pulses(200)
    rig.run(301)
    fram.silent, rig.board.fram = False, fram
    rig.power_cycle()
    assert rig.station.lines[0].sums[totals.PULSES] == 1700


@pytest.mark.parametrize("trouble", ["full", "failing"])
def test_with_fram_a_bad_file_system_loses_no_ticket_and_no_period(trouble):
    rig = with_tickets(1)
    files = rig.board.files
    capacity = files.capacity
    if trouble == "full":
        files.capacity -= files.free()
    else:
        files.failing = True
    rig.do("batch start")
    rig.plant.lines[0].add_pulses(2000)
    assert "TICKET 2" in rig.do("batch end")
    rig.run(3600)
    assert "the file system is full or failing" in rig.do("alarms")
    rig.power_cycle()
    files.capacity, files.failing = capacity, False
    rig.run(30)
    assert not rig.station.journal.waiting()
    assert [ticket["pulses"] for ticket in rig.tickets()] == [1000, 2000]
    assert len(rig.records("hours")) == 1
    assert not rig.station.alarms.active[0] & flags.FILES


def test_without_fram_a_failing_file_system_keeps_the_batch_open_and_metering():
    rig = with_tickets(0, fram=False)
    rig.do("batch start")
    rig.board.files.failing = True
    rig.plant.lines[0].add_pulses(2000)
    assert "could not be stored" in rig.refused("batch end")
    assert "full or failing" in rig.refused("lab 1 720 15 confirm=yes") + rig.do("alarms")
    rig.plant.lines[0].add_pulses(1000)
    rig.board.files.failing = False
    rig.do("batch end")
    (ticket,) = rig.tickets()
    assert (ticket["pulses"], ticket["density_base"].text(1)) == (3000, "715.4")


def test_periods_that_find_no_room_run_on_and_still_add_up():
    rig = with_tickets(0)
    rig.board.files.failing = True
    for _ in range(90):
        rig.plant.lines[0].add_pulses(1000)
        rig.board.advance(3_600_000)
        rig.run(0.5)
    rig.board.files.failing = False
    rig.run(30)
    hours = [period_record.unpack(*found)["lines"][0]["pulses"] for found in rig.records("hours")]
    assert len(hours) < 90
    assert sum(hours) == 90_000


def rewritten(rig, change):
    """The tickets' segment as a forger would leave it: changed, with good CRCs."""
    records = change(rig.records("tickets"))
    rig.board.files.contents["tickets.1"] = bytearray(
        b"".join(frame.wrap("tickets", *each) for each in records)
    )
    rig.power_cycle()


@pytest.mark.parametrize("number", [1, 2, 3])
def test_a_changed_ticket_is_named_even_with_a_good_crc(number):
    rig = with_tickets()
    assert "1 to 3 are intact" in rig.do("verify")
    rewritten(
        rig, lambda records: [(n, p.replace(b"Petrol", b"Diesel") if n == number else p) for n, p in records]
    )
    assert f"Ticket {number} is changed" in rig.refused("verify")


@pytest.mark.parametrize("number", [1, 2, 3])
def test_a_missing_ticket_is_named_and_its_number_is_not_used_again(number):
    rig = with_tickets()
    rewritten(rig, lambda records: [record for record in records if record[0] != number])
    assert f"Ticket {number} is changed, damaged or missing" in rig.refused("verify")
    assert f"{number}…{number}  DAMAGED OR MISSING" in rig.do("tickets")
    rig.login()
    assert "TICKET 4" in rig.do("batch start", "batch end")
