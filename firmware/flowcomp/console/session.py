"""The console's one session: moves bytes, runs a command a step at a time, and knows who is logged in."""

from flowcomp import NAME, VERSION
from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.console import editor
from flowcomp.console.dialog import ANYONE, METROLOGIST, SEALED, SLEEP, Arguments, Ask, Row
from flowcomp.metering import flags
from flowcomp.text import Refusal, Text, render

if TYPE_CHECKING:
    from typing import Any

    from flowcomp.computer import Computer
    from flowcomp.console.dialog import Command, Steps
    from flowcomp.metering.line import Line

_BACKLOG = const(512)  # bytes of output beyond which a command waits for the terminal
_READ_AHEAD = const(256)
_READ_FOR_STOP = const(1024)  # so much may be waiting in front of a stop
_BYTES_A_STEP = const(96)
_LINES_A_STEP = const(4)
_LABEL_WIDTH = const(32)


class Session:
    def __init__(self, computer: "Computer") -> None:
        self.computer = computer
        self.station = computer.station
        self.language = self.station.language
        self.user: str | None = None
        self.role = ANYONE
        self.edits: dict[int, Any] = {}  # by key, as `Field.parse` gave them
        self.rejected: list[str] = []  # what was refused while the edits were being typed
        self.tried_at: dict[str, int] = {}  # uptime of each user's last try to log in
        self.refusals = 0
        self._port = computer.board.console
        self._editor = editor.Editor()
        self.lookout = editor.Lookout()
        self._input = b""
        self._output = b""
        self._command: Steps | None = self._greet()
        self._question: Ask | None = None
        self._asleep = False
        self._active_at = 0
        self._name = "console"  # of the running command
        self._commits = 0  # the state's, when that began

    def _greet(self) -> "Steps":
        from flowcomp.console.accounts import Accounts

        yield "{} {}{}".format(NAME, VERSION, ", " + self.station.name if self.station.name else "")
        if Accounts(self.station).users:
            yield Text("Type `menu`, or `help` for the commands.", "Введите `menu` или `help`.")
        else:
            yield "No password is set. Open the seal switch and type `setup` to choose one."
            yield "Пароль не задан. Откройте пломбировочный переключатель и введите `setup`."

    # What commands use.

    @property
    def who(self) -> str:
        """For the records. What is done without a login is done on the seal's authority."""
        return self.user or "seal"

    def require(self, role: int) -> None:
        if self.role < min(role, METROLOGIST):
            if role >= METROLOGIST:
                raise Refusal("This needs a metrologist: `login`.", "Нужен вход метролога: `login`.")
            raise Refusal("This needs an operator: `login`.", "Нужен вход оператора: `login`.")
        if role == SEALED:
            self.station.require_seal_open()

    def log_in(self, user: "str | None", role: int) -> None:
        """Edits never pass from one user to the next."""
        if user != self.user:
            self.discard()
        self.user, self.role = user, role
        self._active_at = self.computer.uptime_ms

    def discard(self) -> None:
        self.edits = {}
        self.rejected = []

    def run(self, command: "Command", arguments: str = "", guided: bool = False) -> "Steps":
        self._name, self._commits = command.name, self.station.state.commits
        self.require(command.role)
        return command.action(self, Arguments(command, arguments, guided, self.language))

    def is_stop_waiting(self, line: "Line") -> bool:
        """Whether a stop for that line has come after the running command was typed."""
        return line.barring or self.lookout.since[line.index] <= len(self._input)

    def key_pressed(self) -> bytes:
        if self._editor.after_cr and self._input[:1] in (b"\n", b"\0"):
            self._editor.after_cr = False
            self._input = self._input[1:]
        return self._input

    # What the main loop uses.

    def is_working(self) -> bool:
        return self._command is not None and self._question is None

    def is_answering(self) -> bool:
        return self.is_working() or bool(self._output)

    def is_idle(self) -> bool:
        """Everything typed so far has been answered."""
        return not (self.is_answering() or self._input)

    def wake(self) -> None:
        self._asleep = False
        if self.user and self.computer.uptime_ms - self._active_at >= self.station.idle_logout_ms:
            self._end_idle_login()

    def pump(self) -> None:
        """Never waits: a terminal that stops reading stalls only its own command."""
        if self._output:
            self._output = self._output[self._port.write(self._output) :]
        valves = self.station.valves
        if len(self._input) < (_READ_FOR_STOP if valves else _READ_AHEAD):
            data = self._port.read()
            if data:
                self.lookout.hear(data, valves)
                self._input += data

    def step(self) -> bool:
        """Whether there was anything to do."""
        if self.is_working() and b"\x03" in self._input:
            self._input = self._input[self._input.index(b"\x03") + 1 :]
            self._cancel()
            return True
        if len(self._output) > _BACKLOG:
            return False
        if self.is_working():
            if self._asleep:
                return bool(self._output)
            for _ in range(_LINES_A_STEP):
                waiting = len(self._output)
                self._advance(None)
                # What has changed is stored before anything more is said.
                if (
                    not (waiting < len(self._output) <= _BACKLOG and self.is_working())
                    or self.station.state.changed
                ):
                    break
        elif self._input:
            answer = self._edit()
            if answer is not None:
                self._advance(answer)
        elif self.station.news and not self._command and self._editor.is_empty():
            self._command = self._announce()
        else:
            return False
        self.pump()
        return True

    def _edit(self) -> "str | None":
        """Returns the answer to a question, once it is whole."""
        outcome = used = 0
        while not outcome and used < min(len(self._input), _BYTES_A_STEP):
            outcome = self._editor.feed(self._input[used])
            used += 1
        self._input = self._input[used:]
        self._output += bytes(self._editor.echo)
        self._editor.echo = bytearray()
        if not outcome:
            return None
        line = self._editor.take()
        if outcome == editor.CANCEL:
            self._cancel()
        elif outcome != editor.LINE:
            self._refuse_line(outcome)
        else:
            self._active_at = self.computer.uptime_ms
            heard = len(self._input) in self.lookout.since
            if self._command and heard and editor.plain_stop(line):
                self._command.close()  # a stop is no answer
                self._question = None
            if self._question:
                self._question = None
                return line
            if line.strip():
                self._command = self._typed(line)
            else:
                self._prompt()
        return None

    def _announce(self) -> "Steps":
        news, self.station.news = self.station.news, 0
        from flowcomp.console import delivery_text

        yield ""
        yield from delivery_text.news(self.station, news)

    def _refuse_line(self, outcome: int) -> None:
        if outcome == editor.TOO_LONG:
            cause = Text("it is longer than {} bytes", "она длиннее {} байт", editor.MAX_LINE)
        else:
            cause = Text("it holds noise, or is not UTF-8", "в ней помехи или кодировка не UTF-8")
        self._say(Refusal("The line is ignored: {}.", "Строка пропущена: {}.", cause))
        if self.user:
            self.reject("?")
        self._prompt()

    def reject(self, name: str) -> None:
        if name not in self.rejected:
            self.rejected = self.rejected[-7:] + [name]

    def _typed(self, line: str) -> "Steps":
        from flowcomp.console import catalog

        self._commits = self.station.state.commits
        line = line.strip()
        command, arguments = catalog.find(editor.plain_stop(line) or line)
        self._name = command.name
        yield None
        self._command = self.run(command, arguments)  # in this one's place: a board's stack is short
        yield None

    def _advance(self, answer: "str | None") -> None:
        assert self._command
        self._editor.secret = False
        try:
            try:
                said = self._command.send(answer)
                while callable(said):  # work that would not fit the stack where it was asked for
                    said = self._command.send(said())
            except StopIteration:
                self._finish()
            except Refusal as refusal:
                self._say(refusal)
                self._finish()
            except OSError as error:
                self._say(
                    Refusal(
                        "A file or a chip did not answer: {}.",
                        "Нет ответа от файла или микросхемы: {}.",
                        error,
                    )
                )
                self._finish()
            else:
                if said is SLEEP:
                    self._asleep = True
                elif isinstance(said, Ask):
                    self._question = said
                    self._editor.secret = said.secret
                    self._prompt()
                elif said is not None:
                    self._say(said)
        except Exception as error:  # also in putting its words together
            self.abandon(error)

    def _say(self, said: object) -> None:
        if isinstance(said, Refusal):
            self.refusals += 1
            text = "! " + said.text.render(self.language)
        elif isinstance(said, Row):
            label, value = render(said.label, self.language), render(said.value, self.language)
            gap, unit = max(_LABEL_WIDTH - len(label), 1), render(said.unit, self.language)
            text = ("%s%*s%s%s%s" % (label, gap, "", value, unit and " ", unit)).rstrip()
        else:
            text = render(said, self.language)
        self._output += text.encode() + b"\r\n"

    def _prompt(self) -> None:
        if self._question:
            prompt = render(self._question.prompt, self.language) + ": "
        else:
            prompt = (self.user or NAME) + ("*> " if self.edits else "> ")
        self._output += prompt.encode()

    def _finish(self) -> None:
        self._command = self._question = None
        self._editor.secret = self._asleep = False
        self._name = "console"
        self._prompt()

    def abandon(self, error: Exception) -> None:
        """End the command, if there is one, and say why. Its changes are all or nothing."""
        if self._command is None:
            return
        self._command.close()
        self._command = self._question = None
        self.station.report_failure(flags.COMMAND, self._name, error)
        if isinstance(error, MemoryError):
            cause = Text("too little memory", "мало памяти")
        else:
            cause = Text("a fault in the program", "сбой программы")
        if self._commits == self.station.state.commits:
            outcome = Text("Nothing was stored; try again.", "Ничего не сохранено; повторите.")
        else:
            outcome = Text(
                "What it had stored stands: see `status`, `tickets` and `audit`.",
                "Уже сохранённое остаётся в силе: см. `status`, `tickets` и `audit`.",
            )
        self._say(Refusal("`{}` has stopped: {}. {}", "`{}` прервана: {}. {}", self._name, cause, outcome))
        self._finish()

    def _cancel(self) -> None:
        if self._command:
            self._command.close()
            self._say(Text("Cancelled.", "Отменено."))
        self._editor.reset()
        self._finish()

    def _end_idle_login(self) -> None:
        lost = Text(" The edits are discarded.", " Правки отменены.") if self.edits else ""
        self.log_in(None, ANYONE)
        stalled = len(self._output) > _BACKLOG
        if stalled:
            self._output = b""
        self._say(
            Text("\r\nThe login has ended for lack of input.{}", "\r\nСеанс завершён по бездействию.{}", lost)
        )
        if stalled or not self.is_working():
            self._cancel()
