"""Edits one line of UTF-8 from a stream of bytes."""

from flowcomp.board import LINES
from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.metering.line import EVERY_ORDER
from flowcomp.text import is_control

if TYPE_CHECKING:
    from flowcomp.metering.line import Line

MAX_LINE = const(512)  # bytes

# What a byte has completed.
NOTHING = const(0)
LINE = const(1)
CANCEL = const(2)
TOO_LONG = const(3)
NOISE = const(4)

CTRL_C = const(3)
_CTRL_D = const(4)
_CTRL_U = const(21)
_ESC = const(27)
# MicroPython would decode these overlong forms and surrogates, which a PC then could not read.
_ILL_FORMED = ((b"\xe0", b"\xe0\xa0"), (b"\xed\xa0", b"\xee"), (b"\xf0", b"\xf0\x90"), (b"\xf4\x90", b"\xf5"))

# A stop is known by its keys, so that it is one in either layout: стоп is on the keys of cnjg.
_STOPS = (b"stop", b"cnjg", b"batch pause")
_KEYS = b"f,dult;pbqrkvyjghcnea[wxio]sm'.z"  # of the letters а to я
_LINE_IS = b" line="
_HEARD = const(24)
_LONG_AGO = const(0xFFFF)


class Lookout:
    """Hears a stop as it arrives, ahead of whatever is still to be read. It allocates nothing."""

    def __init__(self) -> None:
        self.since = [_LONG_AGO] * LINES  # bytes that have come after each line's last stop
        self.fresh = 0  # a bit for each line just stopped
        self._heard = bytearray(_HEARD)
        self._length = 0
        self._begun = 0  # the byte that began a character or an escape sequence, until that is whole

    def hear(self, data: bytes, lines: "list[Line]") -> None:
        since, rest = self.since, len(data)
        for line in lines:
            since[line.index] = rest if line.barring else min(since[line.index] + rest, _LONG_AGO)
            line.barring = False
        for byte in data:
            rest -= 1
            if byte in (10, 13):
                number = self.stopped_line()
                for line in lines:
                    if number == 0 or number == line.number:
                        line.stop(EVERY_ORDER)
                        self.fresh |= 1 << line.index
                        since[line.index] = rest
                self._length = self._begun = 0
                continue
            if self._begun or byte > 127 or byte == _ESC:
                byte = self._key(byte)
            length = self._length
            if byte in (CTRL_C, _CTRL_D, _CTRL_U):
                self._length = 0
            elif byte in (8, 127):
                self._length = max(length - 1, 0)
            elif byte > 32 or (byte and length and self._heard[min(length, _HEARD) - 1] != 32):
                if length < _HEARD:
                    self._heard[length] = byte + 32 if 65 <= byte <= 90 else max(byte, 32)
                self._length += 1

    def _key(self, byte: int) -> int:
        """The ASCII key of the character that this byte completes, or 0."""
        begun, self._begun = self._begun, 0
        if byte >= 0xC0 or byte == _ESC:
            self._begun = byte
        elif byte < 32:
            return byte
        elif begun == _ESC:
            self._begun = 0x5B if byte in (0x5B, 0x4F) else 0
        elif begun == 0x5B:
            self._begun = begun if byte < 0x40 else 0
        elif byte < 128:
            return byte
        elif begun in (0xD0, 0xD1):
            return _KEYS[(byte - 16) & 31]
        elif begun == 0xC2 and byte == 0xA0:
            return 32
        elif begun and begun != 0xEF:  # a byte-order mark is nothing
            return 126
        return 0

    def repeat(self, lines: "list[Line]") -> None:
        """Cancel also the order that Modbus was receiving as the stop came: it may have been sent first."""
        for line in lines:
            if self.fresh >> line.index & 1:
                line.stop(EVERY_ORDER)
        self.fresh = 0

    def stopped_line(self) -> int:
        """Its number; 0 for all, as in any doubt; -1 if this was no stop."""
        heard, length = self._heard, min(self._length, _HEARD)
        if length < 4:
            return -1
        length -= heard[length - 1] == 32
        for words in _STOPS:
            at = len(words)
            if at <= length and self._has(words, 0) and (at == length or heard[at] < 65):
                if length - at == 7 and self._has(_LINE_IS, at):
                    at += 6
                elif at < length and heard[at] == 32:
                    at += 1
                return heard[at] - 48 if at == length - 1 and 48 < heard[at] <= 48 + LINES else 0
        return -1

    def _has(self, words: bytes, at: int) -> bool:
        place = 0
        while place < len(words) and self._heard[at + place] == words[place]:
            place += 1
        return place == len(words)


def plain_stop(line: str) -> "str | None":
    """The command `stop` that a typed line amounts to, if the lookout takes it for one."""
    lookout = Lookout()
    lookout.hear(line[: 2 * _HEARD].encode(), [])
    number = lookout.stopped_line()
    return None if number < 0 else "stop " + str(number or "")


class Editor:
    """A line that held noise, or ran over, is refused whole: a digit may be missing from it."""

    def __init__(self) -> None:
        self.secret = False
        self.echo = bytearray()
        self.after_cr = False
        self.reset()

    def reset(self) -> None:
        self._line = bytearray()
        self._char = b""  # the first bytes of a character
        self._escape = 0
        self._outcome = LINE

    def is_empty(self) -> bool:
        return not self._line

    def take(self) -> str:
        line = bytes(self._line).decode()
        self.reset()
        return line

    def feed(self, byte: int) -> int:
        after_cr, self.after_cr = self.after_cr, byte == 13
        if after_cr and byte in (0, 10):
            return NOTHING
        if byte in (10, 13, CTRL_C, _CTRL_D):
            self.echo.extend(b"\r\n")
            return CANCEL if byte in (CTRL_C, _CTRL_D) else NOISE if self._char else self._outcome
        if self._escape:
            # Arrows and function keys: ESC [ … letter, or ESC O letter.
            going_on = byte in (0x5B, 0x4F) if self._escape == 1 else 0x20 <= byte < 0x40
            self._escape = self._escape + 1 if going_on and self._escape < 16 else 0
        elif byte == _ESC:
            self._escape = 1
        elif byte in (8, 127):
            self._rub_out()
        elif byte == _CTRL_U:
            while self._line:
                self._rub_out()
            self.reset()
        elif byte >= 0x80 or self._char:
            self._continue_char(byte)
        elif byte >= 0x20 or byte == 9:
            self._add(bytes((max(byte, 0x20),)))
        else:
            self._outcome = NOISE
        return NOTHING

    def _continue_char(self, byte: int) -> None:
        char = self._char + bytes((byte,))
        self._char = b""
        if not 0xC2 <= char[0] <= 0xF4 or (len(char) > 1 and byte & 0xC0 != 0x80):
            self._outcome = NOISE
        elif len(char) < (2 if char[0] < 0xE0 else 3 if char[0] < 0xF0 else 4):
            self._char = char
        elif any(low <= char < high for low, high in _ILL_FORMED) or is_control(char.decode()):
            self._outcome = NOISE
        elif char != b"\xef\xbb\xbf":  # the byte-order mark of a pasted file
            self._add(b" " if char == b"\xc2\xa0" else char)

    def _add(self, char: bytes) -> None:
        if len(self._line) + len(char) > MAX_LINE:
            self._outcome = TOO_LONG
        else:
            self._line.extend(char)
            self.echo.extend(b"*" if self.secret else char)

    def _rub_out(self) -> None:
        end = len(self._line)
        if end:
            end -= 1
            while self._line[end] & 0xC0 == 0x80:
                end -= 1
            self._line = self._line[:end]
            self.echo.extend(b"\b \b")
