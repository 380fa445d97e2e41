"""A tank's calibration table, read from flash one checked block at a time. See docs/developer/formats.md."""

import struct
from binascii import crc32

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.fixed import Fixed
from flowcomp.text import Refusal

if TYPE_CHECKING:
    from collections.abc import Iterator

    from flowcomp.storage.files import Files

MAGIC = b"FCTT"
VERSION = const(1)
MAX_LEVEL_MM = const(22000)
MAX_ROWS = const(22001)
MAX_LEVEL_PLACES = const(3)  # of a millimetre
MAX_VOLUME_PLACES = const(6)  # of a cubic metre

# Magic, version, level places, volume places, rows, blocks, lowest and highest level, checksum.
HEADER = "<4sBBBHHIII"
HEADER_SIZE = const(27)  # with its CRC
# First level and volume, least step of each, bits that a step adds to the least, number of steps.
BLOCK = "<IQIQBBB"
BLOCK_SIZE = const(128)  # with its CRC
STEPS_AT = const(27)
STEP_BYTES = const(97)

_SLOPE_SPAN_MM = const(10)


def block_crc(checksum: int, number: int, body: bytes) -> bytes:
    """Covers the block's place and its table too, so a block from elsewhere does not pass."""
    return struct.pack("<I", crc32(body, crc32(struct.pack("<IH", checksum, number))))


def _damaged() -> Refusal:
    return Refusal(
        "The calibration table is damaged. Load it again.",
        "Градуировочная таблица повреждена. Загрузите её заново.",
    )


def _rows(block: bytes) -> "Iterator[tuple[int, int]]":
    """A block's rows. Its last is also the first of the next block."""
    level, volume, level_step, volume_step, level_bits, volume_bits, steps = struct.unpack_from(BLOCK, block)
    width = level_bits + volume_bits
    if not (level_step and steps and steps * width <= 8 * STEP_BYTES):
        raise _damaged()
    yield level, volume
    at, held, bits = STEPS_AT, 0, 0
    for _ in range(steps):
        while held < width:
            bits |= block[at] << held
            at += 1
            held += 8
        level += level_step + (bits & ((1 << level_bits) - 1))
        volume += volume_step + ((bits >> level_bits) & ((1 << volume_bits) - 1))
        bits >>= width
        held -= width
        yield level, volume


class TankTable:
    """Levels are in mm and volumes in m³. Raises OSError if the file cannot be read."""

    def __init__(self, files: "Files", name: str) -> None:
        self._files = files
        self._name = name
        header = files.read(name, 0, HEADER_SIZE)
        if len(header) < HEADER_SIZE or header[-4:] != struct.pack("<I", crc32(header[:-4])):
            raise _damaged()
        magic, version, level_places, volume_places, rows, blocks, bottom, top, checksum = struct.unpack_from(
            HEADER, header
        )
        if magic == MAGIC and version > VERSION:
            raise Refusal(
                "The calibration table has format {}, which is newer than this program. Upgrade flowcomp.",
                "Формат градуировочной таблицы ({}) новее этой программы. Обновите flowcomp.",
                version,
            )
        if not (
            magic == MAGIC
            and level_places <= MAX_LEVEL_PLACES
            and volume_places <= MAX_VOLUME_PLACES
            and 0 < blocks < rows <= MAX_ROWS
            and top <= MAX_LEVEL_MM * 10**level_places
            and files.size(name) == HEADER_SIZE + blocks * BLOCK_SIZE
        ):
            raise _damaged()
        self._level_places: int = level_places
        self._volume_places: int = volume_places
        self._blocks: int = blocks
        self.rows: int = rows
        self.checksum: int = checksum
        self.bottom = Fixed.from_scaled(bottom, level_places)
        self.top = Fixed.from_scaled(top, level_places)

    def _block(self, number: int) -> bytes:
        block = self._files.read(self._name, HEADER_SIZE + number * BLOCK_SIZE, BLOCK_SIZE)
        if len(block) < BLOCK_SIZE or block[-4:] != block_crc(self.checksum, number, block[:-4]):
            raise _damaged()
        return block

    def _fixed(self, row: "tuple[int, int]") -> "tuple[Fixed, Fixed]":
        return Fixed.from_scaled(row[0], self._level_places), Fixed.from_scaled(row[1], self._volume_places)

    def _around(self, level: Fixed) -> "tuple[tuple[Fixed, Fixed], tuple[Fixed, Fixed]]":
        """The row at or below the level and the row above it; at the very top, the last two."""
        if not self.bottom <= level <= self.top:
            raise Refusal(
                "Level {} mm is outside the calibration table, {}…{} mm. Check the level and its unit.",
                "Уровень {} мм вне градуировочной таблицы ({}…{} мм). Проверьте уровень и его единицу.",
                level.rounded(3),
                self.bottom,
                self.top,
            )
        wanted = level.raw // Fixed.from_scaled(1, self._level_places).raw
        low, high = 0, self._blocks - 1
        while low < high:
            middle = (low + high + 1) // 2
            if struct.unpack_from("<I", self._block(middle))[0] <= wanted:
                low = middle
            else:
                high = middle - 1
        rows = _rows(self._block(low))
        below = above = next(rows)
        for row in rows:
            below, above = above, row
            if row[0] > wanted:
                break
        return self._fixed(below), self._fixed(above)

    def volume(self, level: Fixed) -> Fixed:
        """Linear between rows, never beyond them."""
        (low, low_volume), (high, high_volume) = self._around(level)
        return low_volume + (high_volume - low_volume) * (level - low) / (high - low)

    def volume_per_mm(self, level: Fixed) -> Fixed:
        (low, low_volume), (high, high_volume) = self._around(level)
        if high - low < _SLOPE_SPAN_MM:
            # Over a single millimetre the rounding of the volumes would swamp the slope.
            low = max(self.bottom, level - _SLOPE_SPAN_MM // 2)
            high = min(self.top, level + _SLOPE_SPAN_MM // 2)
            low_volume, high_volume = self.volume(low), self.volume(high)
        return (high_volume - low_volume) / (high - low)

    def verify(self) -> "Iterator[None]":
        """Check the whole file, yielding after each block so that the caller can go on metering."""
        checksum = crc32(bytes((self._level_places, self._volume_places)))
        count = 1
        last = None
        for number in range(self._blocks):
            block = self._block(number)
            checksum = crc32(block[:-4], checksum)
            rows = _rows(block)
            first = next(rows)
            if first != last if last else self._fixed(first)[0] != self.bottom:
                raise _damaged()
            for row in rows:
                last = row
                count += 1
            yield None
        if not last or (checksum, count, self._fixed(last)[0]) != (self.checksum, self.rows, self.top):
            raise _damaged()
