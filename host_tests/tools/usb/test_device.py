import os
import select
import subprocess
import sys
from types import SimpleNamespace

import pytest
import serial
from serial.tools import list_ports

from flowcomp_tools.errors import ToolError
from flowcomp_tools.usb import connection, ports
from flowcomp_tools.usb import device as client
from flowcomp_tools.usb.device import AtRepl, DeviceRefusal, NoAnswer, open_device
from host_tests.support.rig import ONE_LINE, PASSWORDS, Rig
from host_tests.support.rig_link import PORT, plug

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


@pytest.fixture
def rig():
    rig = Rig().configure(ONE_LINE)
    rig.do("logout")
    return rig


@pytest.fixture
def link(rig, monkeypatch):
    return plug(monkeypatch, rig)


@pytest.mark.parametrize(
    "typed",
    [
        b"",
        b"menu\r2\r",
        b"watch\r",
        b"login operator\rhalf",
        b"language ru\rmenu\r",
        b"batch st",
        b"\x1b[\xd0",
    ],
)
def test_reaches_the_prompt_from_any_state(rig, link, typed):
    rig.board.console.feed(typed)
    rig.run(2)
    with open_device(PORT) as device:
        assert device.rows("ident")["Seal"] == "closed"
        assert "line1.k_factor = 1000" in device.run("get")
    assert rig.computer.console.language == ("ru" if b"ru" in typed else "en")


def test_a_refusal_is_raised_and_the_console_stays_usable(link):
    with open_device(PORT) as device:
        with pytest.raises(DeviceRefusal, match="needs an operator"):
            device.run("batch start")
        with pytest.raises(DeviceRefusal, match="Choose from 0"):
            device.run("menu", "99")
        assert device.run("changes") == ["There are no edits."]


def test_an_unexpected_question_is_cancelled(rig, link, monkeypatch):
    monkeypatch.setattr(client, "_UNEXPECTED_QUESTION_SECONDS", 0.01)
    with open_device(PORT) as device, pytest.raises(ToolError, match="asked 'Password'"):
        device.run("login operator")
    assert "no edits" in rig.do("changes")


def test_logs_out_after_a_failure_and_leaves_no_edits(rig, link):
    with (
        pytest.raises(KeyboardInterrupt),
        open_device(PORT) as device,
        device.logged_in("operator", PASSWORDS["operator"]),
    ):
        device.run("set station.language ru")
        assert rig.computer.console.edits
        next(device.stream("watch"))
        raise KeyboardInterrupt
    assert (rig.computer.console.user, rig.computer.console.edits) == (None, {})


def test_a_wrong_password_is_refused(link):
    with open_device(PORT) as device, pytest.raises(DeviceRefusal, match="Wrong password"):  # noqa: SIM117
        with device.logged_in("operator", "not it"):
            pass


def test_the_password_never_becomes_a_first_password(monkeypatch):
    rig = Rig()
    rig.board.seal_open = True
    link = plug(monkeypatch, rig)
    with open_device(PORT) as device, pytest.raises(ToolError, match="no password yet"):  # noqa: SIM117
        with device.logged_in("metrologist", "my secret"):
            pass
    assert b"my secret" not in link.sent


@pytest.mark.parametrize("line", ["get\rlogout", "get \x03", "get " + "я" * 300])
def test_what_is_not_one_line_is_not_sent(link, line):
    with open_device(PORT) as device, pytest.raises(ToolError, match=r"control character|up to 512"):
        device.run(line)
    assert b"get" not in link.sent


def test_a_garbled_line_is_not_entered(link):
    with open_device(PORT) as device, pytest.raises(NoAnswer, match="garbled"):
        link.on_read = lambda data: data.replace(b"1", b"7")
        device.run("get line1")
    assert link.sent.endswith(b"get line1")


def test_a_line_that_the_device_prints_unasked_costs_no_command(link):
    with open_device(PORT) as device:
        link.rig.board.console.write(b"\r\nLine 1: the delivery has ended.\r\nflowcomp> ")
        assert device.rows("ident")["Name"] == "flowcomp"
    assert link.sent.count(b"ident\r") == 1


def test_a_command_that_never_ends_is_given_up(link, monkeypatch):
    with open_device(PORT) as device, pytest.raises(NoAnswer, match="does not end"):
        monkeypatch.setattr(client, "_TIMEOUTS_A_COMMAND", 0.001)
        device.run("watch")


@pytest.mark.parametrize(
    ("answer", "error"), [(b"", NoAnswer), (b"\xff\0x", NoAnswer), (b"\r\n>>> ", AtRepl)]
)
def test_what_is_not_flowcomp_is_named(link, answer, error):
    link.on_read = lambda data: answer
    with pytest.raises(error, match=PORT), open_device(PORT, 0.06):
        pass


def test_the_password_comes_from_the_environment_or_a_terminal(monkeypatch):
    monkeypatch.delenv("FLOWCOMP_PASSWORD", raising=False)
    with pytest.raises(ToolError, match="FLOWCOMP_PASSWORD"):
        connection.password("anna")
    monkeypatch.setenv("FLOWCOMP_PASSWORD", "from here")
    assert connection.password("anna") == "from here"


def test_finds_the_only_board(monkeypatch):
    def port(name, vid, pid):
        return SimpleNamespace(device=name, vid=vid, pid=pid, description="USB")

    found = [port("COM1", None, None)]
    monkeypatch.setattr(list_ports, "comports", lambda: found)
    with pytest.raises(ToolError, match=r"No board[\s\S]*COM1"):
        ports.find_port()
    found.append(port("COM4", 0x2E8A, 5))
    assert ports.find_port() == "COM4"
    found.append(port("COM7", 0x10C4, 0xEA60))
    with pytest.raises(ToolError, match=r"Several[\s\S]*COM4[\s\S]*COM7"):
        ports.find_port()
    assert ports.find_port("COM7") == "COM7"


@pytest.mark.parametrize("platform", ["win32", "linux"])
def test_rts_is_never_on_without_dtr(monkeypatch, platform):
    states = []

    class Lines:
        dtr = rts = True
        is_open = False

        def __setattr__(self, name, value):
            self.__dict__[name] = value
            if self.is_open:
                states.append((self.dtr, self.rts))

        def open(self):
            self.is_open = True

        def close(self):
            self.is_open = False

    monkeypatch.setattr(serial, "serial_for_url", lambda *args, **options: Lines())
    monkeypatch.setattr(ports, "sys", SimpleNamespace(platform=platform))
    link = ports.open_port("any")
    assert link.dtr
    ports.close_port(link)
    assert (False, True) not in states
    assert states[-1] == (False, False)


@posix_only
def test_a_missing_or_busy_port_is_explained(tmp_path):
    with pytest.raises(ToolError, match="no such port"):
        ports.open_port(str(tmp_path / "tty"))
    near, far = os.openpty()
    with ports.open_port(os.ttyname(far)), pytest.raises(ToolError, match="Another program"):
        ports.open_port(os.ttyname(far))
    os.close(near)
    os.close(far)


def _read_until(descriptor, wanted):
    data = b""
    while wanted.encode() not in data:
        assert select.select([descriptor], [], [], 60)[0], data
        data += os.read(descriptor, 1024)
    return data


@posix_only
@pytest.mark.parametrize("unplugged", [False, True])
def test_the_terminal_passes_utf8_both_ways(unplugged):
    (board, port), (person, keyboard) = os.openpty(), os.openpty()
    command = [sys.executable, "-m", "flowcomp_tools", "console", "--port", os.ttyname(port)]
    process = subprocess.Popen(command, stdin=keyboard, stdout=keyboard, stderr=subprocess.PIPE)
    try:
        _read_until(person, "Ctrl-]")
        os.write(board, "Расход\r\n".encode())
        _read_until(person, "Расход")
        os.write(person, "да\r".encode())
        _read_until(board, "да\r")
        os.close(board) if unplugged else os.write(person, b"\x1d")
        errors = process.communicate(timeout=60)[1].decode()
    finally:
        process.kill()
        for descriptor in (port, person, keyboard) + (() if unplugged else (board,)):
            os.close(descriptor)
    assert process.returncode == unplugged
    assert ("connection was lost" in errors) == unplugged
    assert "Traceback" not in errors
