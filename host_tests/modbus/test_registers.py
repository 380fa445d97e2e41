"""What the registers hold. Addresses are written out: they are released, and must not move."""

import math
import random
import struct
from fractions import Fraction

import pytest

from flowcomp import VERSION
from flowcomp.fixed import Fixed
from flowcomp.metering import flags, tickets
from flowcomp.metering.tanks.ticket import pack
from flowcomp.modbus.blocks import compiled
from flowcomp.modbus.values import float_bits, registers
from flowcomp_boards.virtual.board import START_TIME
from flowcomp_boards.virtual.plant import Transmitter
from flowcomp_tools.modbus import addresses
from host_tests.support.master import Master

GRAMS = 105_920_335  # 150 m³ × 0.98705 × 715.4 kg/m³, МИ 3241 А.2


def single(value):
    return struct.unpack(">f", struct.pack(">f", value))[0]


def deliver(master, volume):
    master.rig.do("batch start")
    master.rig.plant.lines[0].add_pulses(volume * 1000)
    master.rig.do("batch end")


@pytest.fixture
def master():
    return Master()


def test_doubles_are_the_nearest_and_singles_too():
    chance = random.Random(1)
    for _ in range(3000):
        value, places = (
            chance.getrandbits(chance.randrange(1, 70)) * chance.choice([1, -1]),
            chance.randrange(13),
        )
        exact = Fraction(value, 10**places)
        assert float_bits(value, places, 64).to_bytes(8) == struct.pack(">d", float(exact))
        assert float_bits(value, places, 32).to_bytes(4) == struct.pack(">f", float(exact))


def test_text_is_cut_between_characters():
    assert registers(compiled("name:s4"), {"name": "aяя"}, 0, 2, False) == "aя\0".encode()


def test_the_device_block(master):
    assert master.read(0, "HHIfQd") == (0x1234, 1, 0x12345678, single(123.456), 0x0123456789ABCDEF, 123.456)
    time, *fields = master.read(16, "I6H")
    assert fields == [2026, 1, 15, 8, *divmod(time - START_TIME, 60)]
    master.rig.run(300)  # the first check of the code takes a step a cycle
    seal, writes, changes, checksum, code, version = master.read(24, "HHII32s16s")
    assert (seal, writes, version.rstrip(b"\0").decode()) == (0, 0, VERSION)
    ident = master.rig.do("ident").lower()
    assert f"{checksum:08x}" in ident and code.hex()[:16] in ident
    master.rig.configure({"line1.k_factor": 2000})
    assert master.read(26, "I") == changes + 1
    assert master.read(28, "I") != checksum


def test_low_word_first():
    master = Master({"modbus.word_order": "low_first"})
    assert master.read(0, "4H") == (0x1234, 1, 0x5678, 0x1234)
    assert master.read(4, "6H") == (0xE979, 0x42F6, 0xCDEF, 0x89AB, 0x4567, 0x0123)
    deliver(master, 150)
    assert master.read(10024, "4H") == (GRAMS & 0xFFFF, GRAMS >> 16, 0, 0)
    assert master.read(10072, "48s").rstrip(b"\0") == b"Petrol"
    master.rig.do("set modbus.word_order high_first", "apply yes")
    assert master.read(10024, "q") == GRAMS


def test_input_registers_are_the_same(master):
    assert master.ask(b"\x04\x00\x02\x00\x02") == b"\x04\x12\x34\x56\x78"


def test_live_values(master):
    master.rig.plant.lines[0].flow = 360
    master.rig.run(3)
    assert master.read(1000, "4HI") == (1, 1, 15, 0, 0)
    density = 715.4 * 0.98705
    expected = (360, 0.36 * density, 100, 25, 0, 715.4, density, math.nan, 0.98705, 1, 1, 1000)
    assert master.read(1006, "12f") == pytest.approx(expected, rel=6e-6, nan_ok=True)
    assert master.read(454, "2f") == pytest.approx(expected[:2])
    assert master.read(2000, "H") == 0 and math.isnan(master.read(2006, "f"))


def test_totals_and_the_open_batch():
    master = Master({"line3.meter": "mass", "line3.k_factor": 1000, "line3.temp": 25})
    master.rig.plant.lines[0].add_pulses(1000)
    master.rig.do("batch start 1")
    master.rig.plant.lines[0].add_pulses(149_000)
    master.rig.plant.lines[2].add_pulses(200_000_001)
    master.rig.run(1)
    assert master.read(1200, "4Q") == (150_000, 150_000_000, GRAMS, 148_057_500)
    assert master.read(1224, "2f") == (150, single(GRAMS / 1000))
    assert master.read(1234, "2d") == (150, GRAMS / 1000)
    assert master.read(3208, "Q") == 200_000_001_000
    assert master.read(3238, "d") == 200_000_001
    assert master.read(408, "Q") == 200_000_001_000 + GRAMS
    assert master.read(1400, "2Q") == (149_000, 149_000_000)
    assert master.read(1454, "HHQI") == (1, 0, 0, 1)


def test_flow_in_maintenance_is_apart():
    master = Master({"line1.maintenance": "on"})
    master.rig.plant.lines[0].add_pulses(150_000)
    master.rig.run(1)
    assert master.read(1000, "H") == 2
    assert master.read(1600, "4Q") == (150_000, 150_000_000, GRAMS, 0)
    assert master.read(1200, "Q") == 0


def test_inputs_and_alarms():
    master = Master({"line1.temp_loop": 2, "loop2.at_4ma": 0, "loop2.at_20ma": 100})
    master.rig.plant.transmitters[1] = Transmitter("line1.temp", 0, 100)
    master.rig.run(1)
    master.rig.do("ack")
    assert master.read(602, "f") == pytest.approx(15, abs=0.01)
    assert master.read(200, "4I") == (0, 0, 0, 0)
    del master.rig.plant.transmitters[1]
    master.rig.run(1)
    assert math.isnan(master.read(602, "f")) and master.read(632, "H") == 0b10
    assert master.read(204, "2I") == (flags.TEMP, flags.TEMP)
    master.rig.do("ack")
    assert master.read(204, "2I") == (flags.TEMP, 0)


def test_no_request_gets_part_of_a_value(master):
    for block in addresses.register_map().values():
        assert master.read(block[0].address // 200 * 200, "250s")
        for register in block:
            if register.words > 1:
                for address in (register.address, register.address + 1):
                    assert master.rejection(struct.pack(">BHH", 3, address, register.words - 1)) == 2


def test_one_request_sees_one_cycle(master):
    master.rig.plant.lines[0].flow = 50_000
    for _ in range(300):
        pulses, gross, *_, double = master.read(1200, "6Q5fd")
        assert gross == 1000 * pulses and double == gross / 1e6
    assert pulses > 40_000


def test_tickets_by_age_and_by_number(master):
    assert master.read(10000, "250s") == bytes(250)
    for volume in (150, 2, 3):
        deliver(master, volume)
    assert master.rejection(b"\x03\x27\x10\x00\x02") == 6
    assert master.read(216, "I") == master.read(1030, "I") == 3
    assert [master.read(10000 + 200 * age, "I") for age in range(5)] == [3, 2, 1, 0, 0]
    first = master.rig.tickets()[0]
    assert master.read(10400, "IHHIHH4I") == (1, 1, 1, 0, 0, 15, first["started"], first["ended"], 0, 0)
    assert master.read(10416, "4q") == (150_000, 150_000_000, GRAMS, 148_057_500)
    assert master.read(10440, "q") == 148_057_500
    expected = (150, 105_920.335, 105_920.335, 148.0575, 25, 0, 715.4, 0.98705, 1)
    assert master.read(10444, "9f") == tuple(map(single, expected))
    assert master.read(10464, "16s").hex() == first["hash"]
    two_groups = struct.pack(">BBBHHHBHHH", 20, 14, 6, 10001, 24, 4, 6, 10002, 20, 4)
    assert master.patiently(two_groups) == struct.pack(">BBBqBBq", 20, 9, 6, GRAMS, 9, 6, 2_000_000)
    assert master.rejection(struct.pack(">BBBHHH", 20, 7, 6, 10004, 0, 2)) == 2


def test_a_revision(master):
    deliver(master, 150)
    master.rig.do("recalc 1 water=1")
    assert master.read(10000, "IHHIH") == (2, 1, 1, 1, 1)
    assert master.read(10036, "q") == 104_861_132  # 99 % of the gross mass


def test_a_static_ticket(master):
    ticket = {"subject": "delivery", "place": "РВС-1", "product": "Мазут", "standard": "8.788", "base": "20"}
    ticket |= {"started": 5, "ended": 9, "marks": 0, "mass": Fixed(95_000_001)}
    with master.rig.station.state.change():
        tickets.post(master.rig.station.journal, tickets.STATIC, pack(ticket))
    assert master.read(10000, "IHHIHHII") == (1, 3, 0, 0, 0, 20, 5, 9)
    assert master.read(10020, "2q") == (-(2**63), 95_000_001_000)
    assert math.isnan(master.read(10044, "f"))
    assert [text.rstrip(b"\0").decode() for text in master.read(10072, "48s32s")] == ["Мазут", "РВС-1"]


def test_period_records(master):
    master.rig.plant.lines[0].add_pulses(150_000)
    master.rig.run(1)
    master.rig.board.advance(3_600_000 - master.rig.board.now_ms - 2000)
    master.rig.run(5)
    assert master.read(218, "4I") == (1, 0, 0, 0)
    assert master.read(20000, "3I") == (1, START_TIME, START_TIME + 3600)
    assert master.read(20010, "4q") == (150_000, 150_000_000, GRAMS, 148_057_500)
    assert master.read(20034, "4f") == tuple(map(single, (105_920.335, 25, 0, 715.4)))
    assert master.read(20044, "q") == master.read(30000, "I") == 0
    master.rig.power_cycle(86_400)
    master.rig.run(5)
    assert [master.read(address + 18, "q") for address in (30000, 40000, 50000)] == [GRAMS] * 3


def test_a_record_that_is_being_loaded_is_never_half_there(master):
    request = b"\x03\x27\x10\x00\x18"
    for volume in range(1, 12):
        deliver(master, volume)
        number, *_, gross = struct.unpack(">I28sqq", master.patiently(request)[1:])
        assert (number, gross) == (volume, volume * 1_000_000)
    assert len(master.rig.computer.modbus.records) == 6


def test_an_unreadable_record_is_a_failure_and_is_tried_again(master):
    deliver(master, 150)
    master.rig.run(1)
    request = b"\x03\x27\x10\x00\x02"
    master.rig.board.files.unreadable = True
    assert master.rejection(request) == 6
    master.rig.run(0.1)
    assert master.rejection(request) == 4
    master.rig.board.files.unreadable = False
    assert master.read(10000, "I") == 1


def test_a_record_that_does_not_fit_the_heap_is_a_failure_and_no_restart(master, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    deliver(master, 150)
    del master.rig.station.report_failure  # the rig's, which would raise it
    monkeypatch.setattr(tickets, "unpack", exhausted)
    assert master.rejection(b"\x03\x27\x10\x00\x02") == 6
    master.rig.run(0.1)
    assert master.rejection(b"\x03\x27\x10\x00\x02") == 4
