"""The one thread that talks to the device: it polls, copies, runs the browsers' actions and reconnects."""

import logging
import re
import sqlite3
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from flowcomp.parameters.settings import Settings
from flowcomp.text import Refusal, Text
from flowcomp_tools.backup import file as backup_file
from flowcomp_tools.backup import tables
from flowcomp_tools.backup.transfer import read_settings
from flowcomp_tools.usb.device import Device, DeviceRefusal, Interrupted, NoAnswer
from flowcomp_tools.workstation import copying
from flowcomp_tools.workstation.history import Finding, History
from flowcomp_tools.workstation.layout import Layout
from flowcomp_tools.workstation.live import MARK, Live, Reader, Work

T = TypeVar("T")

STALE_S = 3.0
POLL_S = 1.0
_RETRY_S = 1.0
_SNAPSHOT_S = 60  # how old the open periods' figures may get
_COMPARE_STEP_S = 2.0
_COMPARE_EVERY_S = 24 * 3600
# A large station takes up to 20 s over a command. An action any later would surprise the one who asked.
LONGEST_WAIT_S = 25
_TREND_READINGS = 3600
_GREETING = re.compile(r"flowcomp \d+\.\d+\.\d+")

_log = logging.getLogger(__name__)


class NotSent(Refusal):
    """The device has done nothing of it."""


class OutcomeUnknown(Refusal):
    """It was sent, and its answer never came. It is not sent again."""


@dataclass
class Login:
    """The console has one session, so one browser at a time holds a login."""

    browser: str
    user: str
    role: str
    active_at: float = field(default_factory=time.monotonic)


@dataclass
class _Job:
    browser: str
    language: str
    work: Callable[["Console"], Any]
    is_stop: bool
    done: Future[Any] = field(default_factory=Future)
    asked_at: float = field(default_factory=time.monotonic)


class Console:
    """What an action gets: the device, in the browser's language, with that browser's login or with none."""

    def __init__(self, link: "Link", device: Device, browser: str) -> None:
        self.link = link
        self.device = device
        self.browser = browser
        self.said: list[str] = []

    def run(self, command: str, *answers: str, slow: bool = False) -> list[str]:
        """During a slow one the device goes on sending its values."""
        start, user = len(self.said), self.device.user
        for line in self.link.hear(self.device.stream(f"live {command}" if slow else command, *answers)):
            self.said.append(line)
            self.link.progress = line
        # The login alone tells nothing: it also runs out during a long command, which then goes on.
        if user and not self.device.user and any(map(_GREETING.search, self.said[start:])):
            raise _unknown(Text("The device restarted", "Прибор перезапустился"))
        return self.said[start:]

    def refresh(self) -> None:
        self.link.read_work(self.device)


class Link:
    def __init__(self, connect: Callable[[], AbstractContextManager[Device]], history: History) -> None:
        self.history = history
        self.live: Live | None = None
        self.trend: deque[Live] = deque(maxlen=_TREND_READINGS)
        self.layout = Layout(Settings({}))
        self.tables: dict[str, bytes] = {}  # the tanks', by checksum, for backups
        self.work = Work()
        self.users: dict[str, str] = {}  # their roles
        self.login: Login | None = None
        self.connected = False
        self.trouble: Text | str = ""  # why it is not connected
        self.history_trouble: Text | str = ""
        self.continues = True  # whether this device's records go on from the history's
        self.copies = 0  # grows whenever the history has new records
        self.findings: list[Finding] = []
        self.progress = ""  # the running action's last line
        self._connect = connect
        self._device: Device | None = None
        self._jobs: deque[_Job] = deque()
        self._running: _Job | None = None
        self._lock = threading.Lock()
        self._wake = threading.Event()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_connected, name="link", daemon=True)
        self._parameters: int | None = None
        self._copied: int | None = None  # the device's count of records at the last copy
        self._copied_at = 0.0
        self._copying: Generator[None, None, None] | None = None
        self.read_findings()

    # What the pages use.

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        with self._lock:
            if self._device and self._running:
                self._device.interrupt.set()
        self._wake.set()
        self._thread.join(5)

    @property
    def state(self) -> str:
        if not (self.connected and self.live):
            return "offline"
        return "stale" if time.monotonic() - self.live.received > STALE_S else "live"

    def login_of(self, browser: str) -> Login | None:
        login = self.login
        return login if login and login.browser == browser else None

    def read_findings(self) -> None:
        with self.history.reading() as past:
            self.findings = past.findings()

    def submit(
        self, browser: str, language: str, work: Callable[[Console], T], is_stop: bool = False
    ) -> Future[T]:
        """A stop cancels whatever is running or waiting."""
        job = _Job(browser, language, work, is_stop)
        with self._lock:
            if self._device is None:
                job.done.set_exception(_no_link())
                return job.done
            if is_stop:
                self._drop_jobs(NotSent("Not sent: Stop was pressed.", "Не отправлено: нажат «Стоп»."), False)
                if not (self._running and self._running.is_stop):
                    self._device.interrupt.set()
            self._jobs.append(job)
        self._wake.set()
        return job.done

    def withdraw(self, done: Future[Any]) -> None:
        """An action that is still waiting for its turn."""
        with self._lock:
            for job in [job for job in self._jobs if job.done is done and not job.is_stop]:
                self._jobs.remove(job)
                done.set_exception(_busy())

    def cancel(self, browser: str) -> None:
        """What this browser is running, and what it has waiting."""
        with self._lock:
            for job in [job for job in self._jobs if job.browser == browser and not job.is_stop]:
                self._jobs.remove(job)
                job.done.set_exception(NotSent("Cancelled.", "Отменено."))
            if (
                self._device
                and self._running
                and self._running.browser == browser
                and not self._running.is_stop
            ):
                self._device.interrupt.set()

    # The link's own thread.

    def hear(self, lines: Iterator[str]) -> Iterator[str]:
        """Takes the readings out of a command's output."""
        reader = Reader()
        for line in lines:
            if not line.startswith(MARK):
                yield line
            elif isinstance(found := reader.take(line), Work):
                self.work = found
            elif found:
                self.live = found
                self.trend.append(found)

    def read_work(self, device: Device) -> None:
        list(self.hear(device.stream("live work")))

    def copy_now(self, device: Device) -> None:
        """So that a paper has the open period as it is now."""
        if not self._copying or self._finish_copy():  # one under way may have begun before the last record
            self._copying = self._copy(device)
            self._finish_copy()

    def _finish_copy(self) -> bool:
        """A long one is left to go on between the polls."""
        return any(not self._copy_step() for _ in range(20))

    def copy_again(self) -> None:
        self._copying = self._copied = None

    def _drop_jobs(self, why: Refusal, stops_too: bool) -> None:
        for job in [job for job in self._jobs if stops_too or not job.is_stop]:
            self._jobs.remove(job)
            job.done.set_exception(why)

    def _keep_connected(self) -> None:
        while not self._closing.is_set():
            try:
                with self._connect() as device:
                    self._serve(device)
            except DeviceRefusal as refusal:
                self.trouble = Text(
                    "{} If its firmware is older than this tool, run `flowcomp deploy`.",
                    "Прибор не выполняет запросы. Если его прошивка старше программы, выполните `flowcomp "
                    "deploy`.",
                    refusal.text,
                )
            except Refusal as refusal:
                self.trouble = refusal.text
            except Exception as error:  # the station must not stay unwatched for a fault of ours
                _log.exception("The link failed")
                self.trouble = Text("A fault in the program: {}", "Сбой программы: {}", repr(error))
            self._closing.wait(_RETRY_S)

    def _serve(self, device: Device) -> None:
        device.run("logout")  # whoever left a login here, it is no browser's
        self._parameters = None
        self.copy_again()
        comparing, compare_at, poll_at, known = None, 0.0, 0.0, False
        try:
            with self._lock:
                self._device = device
            while not self._closing.is_set():
                try:
                    if job := self._next_job(device):
                        known, poll_at = False, 0
                        self._do(device, job)
                    elif not known:
                        self._poll(device)
                        self.users = device.rows("users")
                        self.read_work(device)
                        self.connected, self.trouble, known = True, "", True
                        poll_at = time.monotonic() + POLL_S
                    elif time.monotonic() >= poll_at:
                        poll_at = time.monotonic() + POLL_S
                        self._poll(device)
                        # Or polls that take their whole second would leave no turn for copying.
                        poll_at = max(poll_at, time.monotonic() + POLL_S / 4)
                    elif self._copying or self._copy_is_due():
                        self._copying = self._copying or self._copy(device)
                        self._copy_step()
                    elif self.continues and not self.history_trouble and time.monotonic() >= compare_at:
                        comparing = comparing or copying.compare_past(device, self.history)
                        ended = next(comparing, True)
                        comparing = None if ended else comparing
                        compare_at = time.monotonic() + (_COMPARE_EVERY_S if ended else _COMPARE_STEP_S)
                        self.read_findings()
                    else:
                        self._wake.wait(poll_at - time.monotonic())
                        self._wake.clear()
                except Interrupted:
                    self._copying = comparing = None
                except DeviceRefusal:
                    if not self.connected:
                        raise
                    self._copying = comparing = None  # it was short of memory, and will be asked again
                    self._wake.wait(POLL_S)
        finally:
            with self._lock:
                self._device = self.login = None
                self.connected = False
                self._drop_jobs(_no_link(), True)
            device.interrupt.clear()
        device.tidy("logout")

    def _next_job(self, device: Device) -> _Job | None:
        with self._lock:
            device.interrupt.clear()
            self._running = self._jobs.popleft() if self._jobs else None
            return self._running

    def _poll(self, device: Device) -> None:
        before = self.live
        list(self.hear(device.stream("live")))
        login, live = self.login, self.live
        # Polling is input, so the device's own idle time never runs out.
        if login and (
            device.user != login.user or time.monotonic() - login.active_at > self.layout.idle_logout
        ):
            self.login = None
        if device.user and not self.login:
            device.run("logout")
        if live and self.connected and before and live.uptime_ms < before.uptime_ms:
            self._parameters = None
            self.copy_again()
        if live and live.parameters != self._parameters:
            self.layout = Layout(read_settings(device))
            if set(tables.named(self.layout.settings).values()) != set(self.tables):
                self.tables = tables.fetch(device, self.layout.settings)
            self._parameters = live.parameters

    def _copy_is_due(self) -> bool:
        assert self.live
        return self.live.records != self._copied or time.monotonic() - self._copied_at > _SNAPSHOT_S

    def _copy_step(self) -> bool:
        """Whether there is more to do."""
        assert self._copying
        running, self._copying = self._copying, None
        if next(running, True):
            return False
        self._copying = running
        return True

    def _copy(self, device: Device) -> Generator[None, None, None]:
        assert self.live
        records, settings = self.live.records, self.layout.settings
        try:
            recheck = self._copied is None or not self.continues
            self.continues = yield from copying.copy_new(device, self.history, recheck)
            if self.continues and records != self._copied and settings.stored:
                origin = Text("Kept by the workstation.", "Сохранено на АРМ оператора.")
                with self.history.writing() as past:
                    past.keep_backup(backup_file.as_toml(settings, origin, self.layout.language, self.tables))
            self.read_findings()
            self.history_trouble = ""
        except sqlite3.Error as error:
            self.history_trouble = Text("{}: {}", "{}: ошибка базы данных ({})", self.history.path, error)
        except (NoAnswer, DeviceRefusal):
            raise
        except Refusal as refusal:  # records that cannot be read must not cost the link, and with it Stop
            self.history_trouble = refusal.text
        self.copies += records != self._copied
        self._copied, self._copied_at = records, time.monotonic()

    def _do(self, device: Device, job: _Job) -> None:
        entered = None
        try:
            if not job.is_stop:
                if time.monotonic() - job.asked_at > LONGEST_WAIT_S:
                    raise _busy()
                device.run(f"language {job.language}")
            entered = device.entered
            job.done.set_result(job.work(Console(self, device, job.browser)))
        except (NoAnswer, Interrupted) as error:
            job.done.set_exception(_cut_short(error, entered not in (None, device.entered)))
            raise
        except Exception as error:
            job.done.set_exception(error)
        finally:
            self.progress = ""
            with self._lock:
                self._running = None
        if not (job.is_stop or self._jobs):
            with suppress(DeviceRefusal):
                device.run("language en")


def _busy() -> NotSent:
    return NotSent("Not sent: the device is busy.", "Не отправлено: прибор занят.")


def _no_link() -> NotSent:
    return NotSent("NOT SENT: there is no link to the device.", "НЕ ОТПРАВЛЕНО: нет связи с прибором.")


def _cut_short(error: Exception, sent: bool) -> Refusal:
    if not sent:
        return _no_link() if isinstance(error, NoAnswer) else NotSent("Cancelled.", "Отменено.")
    lost = Text("The link was lost", "Связь прервалась")
    return _unknown(lost if isinstance(error, NoAnswer) else Text("It was cancelled", "Команда прервана"))


def _unknown(cause: Text) -> OutcomeUnknown:
    return OutcomeUnknown(
        "{} before an answer came. The action may or may not have been done, and it will not be "
        "repeated. Look at the station and the tickets before you try again.",
        "{}, ответа нет. Действие могло выполниться, а могло и нет; само оно повторено не будет. "
        "Прежде чем повторять, проверьте состояние узла и квитанции.",
        cause,
    )
