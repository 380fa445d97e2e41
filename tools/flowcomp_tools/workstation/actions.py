"""What a browser may ask of the device. Each is the console's own commands, run on the link's thread."""

import datetime
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from flowcomp.metrology.proving.point import least_runs
from flowcomp.parameters import numerals
from flowcomp.text import Refusal, quoted
from flowcomp_tools.backup import tables
from flowcomp_tools.backup.transfer import Difference, read_settings
from flowcomp_tools.tanks.pack import console_lines
from flowcomp_tools.usb.device import Consent, DeviceRefusal, Question
from flowcomp_tools.workstation.link import Console, Login, NotSent
from flowcomp_tools.workstation.live import Line

_PROSE = ("reference", "reason")  # these take the rest of the line
_ONE_WORD = ("vehicle", "user")

Action = Callable[[Console], list[str]]


class NeedsLogin(NotSent):
    def __init__(self) -> None:
        super().__init__("Log in first.", "Сначала войдите в систему.")


@dataclass
class Unconfirmed(Exception):
    """The device showed these lines and asked. Nothing was done."""

    lines: list[str]
    question: str


def _is_one_number(text: str) -> bool:
    """The device then judges its unit, if it has one."""
    last = text.lstrip("0123456789+-−.,' ")
    text = text.removesuffix(last).strip() if numerals.is_unit(last) else text
    return any(numerals.reading(text, mark) is not None for mark in ".,")


def typed(command: str, **values: object) -> str:
    """With name=value for each that is given. No value can pass for a further argument."""
    words = [command]
    for name, value in sorted(values.items(), key=lambda given: given[0] in _PROSE):
        text = "" if value is None else " ".join(str(value).split())
        if "=" in text:
            raise Refusal("{} cannot hold the sign =.", "В {} не может быть знака =.", quoted(text))
        if " " in text and name in _ONE_WORD:
            raise Refusal("Write {} without spaces.", "Введите {} без пробелов.", quoted(text))
        if " " in text and name not in _PROSE and not _is_one_number(text):
            raise Refusal(
                "{} has a space, which may stand only between thousands.",
                "В {} есть пробел; он допустим только между тысячами.",
                quoted(text),
            )
        words += [f"{name}={text}"] * bool(text)
    return " ".join(words)


def require_login(console: Console) -> Login:
    login = console.link.login_of(console.browser)
    if not login or console.device.user != login.user:
        raise NeedsLogin
    login.active_at = time.monotonic()
    return login


def _end_login(console: Console) -> None:
    console.link.login = None
    console.device.run("logout")


def log_in(user: str, password: str) -> Action:
    """A wrong password leaves another browser's login as it is."""

    def action(console: Console) -> list[str]:
        if user not in console.link.users:
            raise Refusal("Choose a user.", "Выберите пользователя.")
        said = console.run(f"login {user}", password, slow=True)
        console.link.login = Login(console.browser, user, console.link.users[user])
        return said

    return action


def first_passwords(metrologist: str, operator: str) -> Action:
    def action(console: Console) -> list[str]:
        if console.link.users:
            raise Refusal("The passwords are set already.", "Пароли уже заданы.")
        said = console.run("login", metrologist, metrologist, *[operator] * (2 if operator else 1), slow=True)
        console.link.login = Login(console.browser, "metrologist", "metrologist")
        return said[-1:]

    return action


def log_out(console: Console) -> list[str]:
    if console.link.login_of(console.browser):
        _end_login(console)
    return []


def _require_batch(console: Console, shown: Line) -> None:
    """By a fresh reading: the page's may be a second old, or as old as the wait for a login."""
    console.run("live")
    lines = console.link.live.lines if console.link.live else []
    now = next((line.batch for line in lines if line.number == shown.number), None)
    if now and shown.batch and now.started != shown.batch.started:
        raise Refusal(
            "That batch has ended meanwhile, and another is open. Nothing was done.",
            "Та партия уже завершена, и открыта другая. Ничего не сделано.",
        )


def command(
    line: str,
    *answers: str,
    agreed: Sequence[Unconfirmed] = (),
    slow: bool = False,
    shown: Line | None = None,
) -> Action:
    """Under the browser's own login. `agreed` are the device's questions that the user has said yes to.

    With `shown`, only if no other batch has taken the place of the one that the user saw.
    """

    def action(console: Console) -> list[str]:
        login = require_login(console)
        if shown:
            _require_batch(console, shown)
        try:
            said = console.run(line, *answers, *(Consent(each.question) for each in agreed), slow=slow)
        except Question as asked:
            raise Unconfirmed(console.said, asked.question) from None
        login.active_at = time.monotonic()  # a long command is no idle time
        return said

    return action


def look(line: str) -> Action:
    """A command that needs no login and changes nothing."""
    return lambda console: console.run(line)


def under_the_seal(line: str, *answers: str) -> Action:
    """A command that needs only the open seal, and must not be recorded under another browser's name."""

    def action(console: Console) -> list[str]:
        if console.device.user and not console.link.login_of(console.browser):
            _end_login(console)
        return console.run(line, *answers, slow=True)

    return action


def stop(line: int | None = None) -> Action:
    """It needs no login. The second sending only gets the device's word for it."""

    def action(console: Console) -> list[str]:
        order = f"stop {line}" if line else "stop"
        console.device.barge_in(order)
        return console.run(order)

    return action


def apply(changes: Sequence[Difference]) -> Action:
    """All or none, and only if the old values are still those that the user reviewed."""

    def action(console: Console) -> list[str]:
        require_login(console)
        present = read_settings(console.device)
        for change in changes:
            if change.field.show(present) != change.old:
                raise Refusal(
                    "{} was changed on the device meanwhile. Nothing was applied; review again.",
                    "{} тем временем изменён на приборе. Ничего не применено; проверьте заново.",
                    change.field.name,
                )
        console.run("discard")
        try:
            for change in changes:
                console.run(f"set {change.field.name} = {change.new}")
            return console.run("apply yes", slow=True)[-1:]
        except DeviceRefusal:
            console.run("discard")
            raise

    return action


def restore_tables(saved: dict[str, bytes]) -> Action:
    """Those that the device's parameters name and its flash lacks."""

    def action(console: Console) -> list[str]:
        said = []
        settings = read_settings(console.device)
        lacking = tables.lacking(console.device, settings, saved)
        for data, tank in {data: tank for tank, data in lacking.items()}.items():  # two may share one
            said += command(*console_lines(tank, data))(console)[-1:]
        return said

    return action


def proving_runs(values: Mapping[str, object]) -> Action:
    """One at a time, so that each reaches the plot. As on the console, a rejected run ends the series."""

    def excluded(console: Console) -> int:
        record = console.link.work.proving
        return sum(bool(run.status) for run in record.runs()) if record else 0

    def action(console: Console) -> list[str]:
        before, said, given, work = excluded(console), [], dict(values), console.link.work
        runs = list(work.proving.runs()) if work.proving else []
        made = sum(run.point == work.point and not run.status for run in runs)
        for _ in range(max(least_runs(bool(work.proving and work.proving.setup.control)) - made, 1)):
            said = command(typed("prove run", count=1, **given), slow=True)(console)
            given.pop("direction", None)
            console.refresh()
            if excluded(console) > before:
                break
        return said

    return action


def set_clock(console: Console) -> list[str]:
    return command(f"clock {datetime.datetime.now():%Y-%m-%d %H:%M:%S}")(console)


def copy_now(console: Console) -> list[str]:
    console.link.copy_now(console.device)
    return []


def acknowledge(console: Console) -> list[str]:
    login = require_login(console)
    said = console.run("ack")
    with console.link.history.writing() as past:
        past.acknowledge(login.user)
    console.link.read_findings()
    return said


def accept_device(console: Console) -> list[str]:
    """Keep the history as it is, and begin to copy a device that does not continue it."""
    login = require_login(console)
    if login.role != "metrologist":
        raise Refusal("This needs a metrologist.", "Нужен вход метролога.")
    if not console.link.continues:
        with console.link.history.writing() as past:
            past.begin_era(login.user)
        console.link.continues = True
        console.link.copy_again()
    return []
