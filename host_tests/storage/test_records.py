import random
import struct
import zlib

import pytest

from flowcomp.fixed import Fixed
from flowcomp.storage import frame
from flowcomp.storage.archive import Archive
from flowcomp.storage.codec import decode, encode
from flowcomp.storage.copies import FileCopies
from flowcomp.storage.layout import Layout
from flowcomp_boards.virtual.board import MemoryFiles, PowerCut


def test_the_codec_writes_the_documented_bytes():
    assert encode([0, 1, -1, 32, None, "я", b"\x01"]).hex() == "39000406800107" + "13d18f" + "0d01"


@pytest.mark.parametrize("value", [10**40, -(10**40), [], [[[]]], "", b"", ["Дизель", [None, -5]]])
def test_the_codec_gives_back_what_it_took(value):
    assert decode(encode(value)) == value


def test_the_codec_refuses_noise_with_a_value_error_only():
    noise = random.Random(1)
    refused = 0
    for _ in range(20_000):
        try:
            decode(noise.randbytes(noise.randrange(12)))
        except ValueError:
            refused += 1
    assert refused > 15_000
    for endless in (b"\x09" * 500, b"\xff" * 500, b"\xf9\xff\xff\xff\x0f"):
        with pytest.raises(ValueError, match="malformed"):
            decode(endless)


def test_a_frame_is_the_documented_bytes():
    body = struct.pack("<BHI", 1, 3, 7) + b"abc"
    assert frame.wrap("audit", 7, b"abc") == body + struct.pack("<I", zlib.crc32(b"audit" + body))


def test_a_frame_does_not_pass_for_another_kind():
    assert frame.unwrap("hours", frame.wrap("days", 1, b"abc")) is None


def test_a_layout_reads_fields_that_an_older_record_lacks_as_none():
    stored = Layout("name mass:3").pack({"name": "x", "mass": Fixed("1.2345")})
    assert stored == ["x", 1235]
    assert Layout("name mass:3 later:2").unpack(stored) == {
        "name": "x",
        "mass": Fixed("1.235"),
        "later": None,
    }


@pytest.mark.parametrize("kept", [0, 0.1, 0.5, 0.99])
def test_a_torn_copy_leaves_the_one_before(kept):
    files = MemoryFiles()
    copies = FileCopies("x", files)
    for number in (1, 2, 3):
        copies.save(number, b"value %d" % number)
    files.supply.cut_at(1, torn=True, kept=kept)
    with pytest.raises(PowerCut):
        copies.save(4, b"value 4")
    assert FileCopies("x", files).load() == (3, b"value 3")


def payload(number):
    return b"%d." % number * (number % 40 + 1)


def filled(count, keep=1000):
    files = MemoryFiles()
    archive = Archive(files, "log", keep, [])
    for number in range(1, count + 1):
        archive.append(number, payload(number))
    return files


def read(files, first=1):
    return [found for found in Archive(files, "log", 1000, files.names()).records(first) if found]


def test_an_archive_keeps_its_promised_count_and_little_more():
    files = MemoryFiles()
    archive = Archive(files, "log", 300, [])
    for number in range(1, 2001):
        archive.append(number, payload(number))
        assert archive.first() <= max(1, number - 299)
    assert archive.first() > 1550
    assert read(files, 1900) == [(number, payload(number)) for number in range(1900, 2001)]


@pytest.mark.parametrize(("room", "fewest", "most"), [(320, 600, 700), (1000, 1000, 1030)])
def test_long_tickets_push_the_oldest_out_before_they_fill_the_flash(room, fewest, most):
    files = MemoryFiles(capacity=room * 1024)
    archive = Archive(files, "log", 1000, [])
    for number in range(1, 1501):
        archive.append(number, bytes(388))  # a tank's receipt
        assert files.free() > 55 * 1024
    numbers = [number for number, _ in read(files)]
    assert numbers == list(range(archive.first(), 1501))
    assert fewest <= len(numbers) <= most


def test_an_archive_ignores_a_record_it_already_has():
    files = filled(5)
    Archive(files, "log", 1000, files.names()).append(5, b"again")
    assert read(files, 5) == [(5, payload(5))]


def test_damage_costs_an_archive_only_the_record_it_hits():
    files = filled(12)
    whole = [(number, payload(number)) for number in range(1, 13)]
    segment = files.contents["log.1"]
    owners = [number for number, data in whole for _ in range(len(data) + frame.OVERHEAD)]
    for offset, owner in enumerate(owners):
        segment[offset] ^= 0xFF
        assert read(files) == [record for record in whole if record[0] != owner]
        segment[offset] ^= 0xFF


def test_an_archive_goes_on_after_a_torn_append():
    files = filled(5)
    files.contents["log.1"] += frame.wrap("log", 6, payload(6))[:-3]
    archive = Archive(files, "log", 1000, files.names())
    for number in (6, 7):
        archive.append(number, payload(number))
    assert read(files) == [(number, payload(number)) for number in range(1, 8)]


def test_a_reader_survives_segments_being_dropped_under_it():
    files = filled(400, keep=300)
    archive = Archive(files, "log", 300, files.names())
    reader = archive.records(1)
    numbers = [next(found for found in reader if found)[0]]
    for number in range(401, 900):
        archive.append(number, payload(number))
    numbers += [found[0] for found in reader if found]
    assert numbers[1:] == list(range(archive.first(), 900))


def test_the_archive_reader_invents_nothing_from_noise():
    noise = random.Random(2)
    whole = {(number, payload(number)) for number in range(1, 61)}
    for _ in range(60):
        files = filled(60)
        segment = files.contents["log.1"]
        for _ in range(noise.randrange(1, 6)):
            at = noise.randrange(len(segment))
            segment[at : at + noise.randrange(40)] = noise.randbytes(noise.randrange(40))
        found = set(read(files))
        assert found <= whole and len(found) >= 60 - 5 * 4  # a blow of 40 bytes reaches four records at most


def test_a_passing_read_error_is_not_damage():
    files = MemoryFiles()
    FileCopies("x", files).save(1, b"kept")
    read, errors = files.read, [OSError(5), OSError(5)]

    def flaky(*args):
        if errors:
            raise errors.pop()
        return read(*args)

    files.read = flaky
    copies = FileCopies("x", files)
    assert (copies.load(), copies.damaged) == ((1, b"kept"), 0)
