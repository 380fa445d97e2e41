"""Talks to a device through its console, as a person would."""

import codecs
import re
import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial

from flowcomp import NAME
from flowcomp.console.editor import MAX_LINE
from flowcomp.text import is_control, quoted
from flowcomp_tools.errors import ToolError
from flowcomp_tools.usb.ports import close_port, open_port

DEFAULT_TIMEOUT = 30.0

_PROMPT = re.compile(r"[^\s>]+> ")
YES_OR_NO = ("(yes/no): ", "(да/нет): ")
_CANCEL = "\x03"
_TYPED_AT_ONCE = 48  # characters; an ESP32 buffers 260 bytes of input
_TIMEOUTS_A_COMMAND = 40  # ends even a command that never stops printing
_SYNC_TRIES = 6
# A line still on its way may pause after ": " too, so a question is known by the silence after it.
_EXPECTED_QUESTION_SECONDS = 0.1
_UNEXPECTED_QUESTION_SECONDS = 2.0


class DeviceRefusal(ToolError):
    """The device understood and said no. The console is at its prompt again."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"The device refused: {cause}", f"Прибор отказал: {cause}")
        self.cause = cause


class Question(ToolError):
    """The device asked what the caller had no answer for. The command was cancelled there."""

    def __init__(self, question: str) -> None:
        super().__init__(
            f"The device asked {quoted(question, 100)}, which was not expected. It was cancelled.",
            f"Прибор задал неожиданный вопрос: {quoted(question, 100)}. Команда отменена.",
        )
        self.question = question


class Interrupted(Exception):
    """Another thread has set `Device.interrupt`. The next command cancels the one that was running."""


class Consent(str):
    """A yes that is given to one question and to no other."""

    question: str

    def __new__(cls, question: str) -> "Consent":
        made = super().__new__(cls, "yes")
        made.question = question
        return made

    def answers(self, question: str) -> bool:
        """Its figures may have moved with a live input."""
        return re.sub(r"[\d.]+", "", question) == re.sub(r"[\d.]+", "", self.question)


class NoAnswer(ToolError):
    """The port is silent or gone, or what answers is not a flowcomp console."""


class _Crossed(NoAnswer):
    """The device said something unasked, such as that a delivery has ended, before Enter was sent."""


class AtRepl(NoAnswer):
    """MicroPython's own prompt answers: the firmware is absent or in service mode."""


@contextmanager
def open_device(port: str, timeout: float = DEFAULT_TIMEOUT) -> Iterator["Device"]:
    """At its prompt and in English; the console gets its own language back afterwards."""
    with attached(open_port(port, timeout), port, timeout) as device:
        yield device


@contextmanager
def attached(link: serial.Serial, port: str, timeout: float = DEFAULT_TIMEOUT) -> Iterator["Device"]:
    """As `open_device`, on a port that is open. It is closed afterwards."""
    try:
        device = Device(link, port, timeout)
        device.sync()
        russian = any(line.strip().startswith("Язык") for line in device.run("help language"))
        if russian:
            device.run("language en")
        try:
            yield device
        finally:
            if russian:
                device.tidy("language ru")
    finally:
        close_port(link)


class Device:
    def __init__(self, link: serial.Serial, port: str, timeout: float = DEFAULT_TIMEOUT) -> None:
        self.port = port
        self.user: str | None = None  # who was logged in at the last prompt
        self.entered = 0  # lines that the device was told to obey
        self.interrupt = threading.Event()
        self._link = link
        self._timeout = timeout
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._text = ""
        self._heard_at = time.monotonic()
        self._at_prompt = False
        self._gone = False

    def sync(self) -> None:
        """Cancel whatever the console is doing. The echo of a fresh word tells old output from new."""
        for _ in range(_SYNC_TRIES):
            word = secrets.token_hex(4)
            self._send(_CANCEL + word + _CANCEL)
            deadline = time.monotonic() + self._timeout / _SYNC_TRIES
            while time.monotonic() < deadline:
                self._receive()
                self._text = self._text[-4096:]
                _, echoed, after = self._text.partition(word)
                last = after.rpartition("\n")[2]
                if echoed and _PROMPT.fullmatch(last):
                    self._reach(last)
                    return
                if self._text.endswith("\n>>> "):
                    raise AtRepl(
                        f"{self.port}: MicroPython answers, but flowcomp is not running. "
                        "Restart the board, or install it with `flowcomp deploy`.",
                        f"{self.port}: MicroPython отвечает, но flowcomp не запущен. Перезапустите плату "
                        "или установите его командой `flowcomp deploy`.",
                    )
        raise self._silent()

    def run(self, command: str, *answers: str) -> list[str]:
        """The lines that a command prints. `answers` go to its questions, in order."""
        return list(self.stream(command, *answers))

    def stream(self, command: str, *answers: str) -> Iterator[str]:
        """As `run`, a line at a time. Raises DeviceRefusal when the command has ended."""
        if not self._at_prompt:
            self.sync()
        self._text = ""
        try:
            self._type(command)
        except _Crossed:
            self.sync()
            self._text = ""
            self._type(command)
        left = list(answers)
        causes = []
        deadline = time.monotonic() + self._timeout * _TIMEOUTS_A_COMMAND
        while not _PROMPT.fullmatch(self._text):
            if "\n" in self._text:
                line, self._text = self._text.split("\n", 1)
                line = "".join("?" if is_control(char) else char for char in line)
                if line.startswith("! "):
                    causes.append(line[2:])
                else:
                    yield line
                continue
            self._receive()
            quiet = time.monotonic() - self._heard_at
            asked = self._text.endswith(": ") and "\n" not in self._text
            if asked and left and isinstance(left[0], Consent) and not left[0].answers(self._text[:-2]):
                left = [] if quiet >= _EXPECTED_QUESTION_SECONDS else left
            elif asked and (left or causes):
                if quiet < _EXPECTED_QUESTION_SECONDS:
                    continue
                self._text = ""
                if causes:
                    self.sync()
                    break
                self._type(left.pop(0))
            elif asked and (quiet >= _UNEXPECTED_QUESTION_SECONDS or self._text.endswith(YES_OR_NO)):
                question = self._text[:-2]
                self.sync()
                raise Question(question)
            elif quiet > self._timeout:
                raise self._silent()
            if time.monotonic() > deadline:
                raise NoAnswer(
                    f"{self.port}: the command does not end. Try a longer --timeout.",
                    f"{self.port}: команда не завершается. Увеличьте --timeout.",
                )
        if not self._at_prompt:
            self._reach(self._text)
        if causes:
            raise DeviceRefusal(" ".join(causes))

    def rows(self, command: str) -> dict[str, str]:
        """Output in two columns, such as that of `ident`, by label."""
        pairs = (re.split(r" {2,}", line.strip(), maxsplit=1) for line in self.run(command))
        return {pair[0]: pair[1] for pair in pairs if len(pair) == 2}

    def barge_in(self, command: str) -> None:
        """Send `stop`, which the device obeys as it arrives, without waiting for a prompt or an echo."""
        self._at_prompt = False
        self.entered += 1
        self._send(f"{_CANCEL}{command}\r")

    def leave(self, command: str) -> None:
        """Run `service yes` or `restart yes`, after which no prompt comes and nothing more is sent."""
        for line in self.stream(command):
            if line == "Restarting.":
                self._gone = True
                return
        raise ToolError(f"The device did not restart after {quoted(command)}.")

    @contextmanager
    def logged_in(self, user: str, secret: str) -> Iterator[None]:
        """Whatever happens, logs out, which also drops the edits that were not applied."""
        self.run("logout")
        try:
            for line in self.stream(f"login {user}", secret):
                if line.startswith("No password is set"):
                    raise ToolError("The device has no password yet. Type `login` in `flowcomp console`.")
            yield
        finally:
            self.tidy("logout")

    def tidy(self, command: str) -> None:
        """A last command, whose failure must not hide the error that led here."""
        if not self._gone:
            with suppress(ToolError):
                self.run(command)

    def _reach(self, prompt: str) -> None:
        self._at_prompt = True
        name = prompt.rstrip("*> ")
        self.user = None if name == NAME else name

    def _type(self, line: str) -> None:
        """Enter is sent only when the echo is right, so a garbled line is never obeyed."""
        if any(is_control(char) or "\ud800" <= char <= "\udfff" or char == "\ufeff" for char in line):
            raise ToolError(
                "A control character cannot be sent to the device. Remove it.",
                "Управляющий символ нельзя передать прибору. Удалите его.",
            )
        if len(line.encode()) > MAX_LINE:
            raise ToolError(
                f"The device takes lines of up to {MAX_LINE} bytes.",
                f"Прибор принимает строки до {MAX_LINE} байт.",
            )
        self._at_prompt = False
        for start in range(0, len(line), _TYPED_AT_ONCE):
            part = line[start : start + _TYPED_AT_ONCE].replace("\xa0", " ")
            self._send(part)
            echo = self._take(len(part))
            if echo not in (part, "*" * len(part)):
                failure = _Crossed if "\n" in echo + self._text else NoAnswer
                raise failure(
                    f"{self.port}: what was sent came back garbled. Check the cable; try again.",
                    f"{self.port}: отправленное вернулось искажённым. Проверьте кабель и повторите.",
                )
        self.entered += 1
        self._send("\r")
        self._take(1)

    def _take(self, count: int) -> str:
        while len(self._text) < count:
            self._receive()
            if time.monotonic() - self._heard_at > self._timeout:
                raise self._silent()
        taken, self._text = self._text[:count], self._text[count:]
        return taken

    def _send(self, text: str) -> None:
        try:
            self._link.write(text.encode())
        except OSError as error:
            raise self._lost(error) from None
        self._heard_at = time.monotonic()

    def _receive(self) -> None:
        if self.interrupt.is_set():
            self._at_prompt = False
            raise Interrupted
        try:
            data = self._link.read(self._link.in_waiting or 1)
        except OSError as error:
            raise self._lost(error) from None
        if text := self._decoder.decode(data).replace("\r", ""):
            self._text += text
            self._heard_at = time.monotonic()

    def _lost(self, error: OSError) -> NoAnswer:
        self._gone = True
        return NoAnswer(
            f"{self.port}: the connection was lost ({error}). Check the cable and the power.",
            f"{self.port}: связь прервалась. Проверьте кабель и питание.",
        )

    def _silent(self) -> NoAnswer:
        return NoAnswer(
            f"{self.port}: no answer from flowcomp in {self._timeout:g} s. "
            "Check that this is its console port, or try a longer --timeout.",
            f"{self.port}: flowcomp не отвечает {self._timeout:g} с. Проверьте, что это порт "
            "его консоли, или увеличьте --timeout.",
        )
