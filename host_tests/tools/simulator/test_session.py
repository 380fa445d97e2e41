"""`flowcomp sim` as a process: piped, on a terminal, and through its pseudo-terminals."""

import json
import os
import re
import select
import shutil
import signal
import subprocess
import sys
import time

import pytest
import serial

from flowcomp.dates import parse_time

SIM = [sys.executable, "-m", "flowcomp_tools", "sim"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


def sim(typed, *options):
    data = typed if isinstance(typed, bytes) else typed.encode()
    done = subprocess.run([*SIM, *map(str, options)], input=data, capture_output=True, timeout=60)
    return done.returncode, (done.stdout + done.stderr).decode().replace("\r\n", "\n")


def read_until(descriptor, text):
    heard = b""
    while text.encode() not in heard:
        assert select.select([descriptor], [], [], 30)[0], heard
        chunk = os.read(descriptor, 4096)
        assert chunk, heard
        heard += chunk
    return heard.decode()


@pytest.fixture
def start():
    started = []

    def run(*options, stdin=subprocess.PIPE, stdout=subprocess.PIPE):
        started.append(subprocess.Popen([*SIM, *map(str, options)], stdin=stdin, stdout=stdout, bufsize=0))
        return started[-1]

    yield run
    for process in started:
        with process:
            process.kill()


@pytest.fixture(scope="module")
def after_demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    assert sim("", "--state", folder, "--scenario", "demo")[0] == 0
    return folder


@pytest.fixture
def state(after_demo, tmp_path):
    return shutil.copytree(after_demo, tmp_path / "плата 1")


def test_a_newcomer_sets_up_and_runs_a_batch_over_two_runs(tmp_path):
    setup = ["setup", "en", "secret1", "secret1", "", "Depot", "volume", "500", "1", "0", "100", "", "0", ""]
    setup += ["no", "Бензин", "", "", "", "715,4", "15", "", "yes", "!seal closed", "batch start"]
    setup += ["!set line1.temp=25 line1.stop_after=100", "!flow 3600", "!wait 2 min"]
    code, out = sim("\n".join(setup), "--state", tmp_path, "--seal", "open")
    assert (code, "\n! " in out) == (0, False), out
    rest = "!set line1.stop_after=50\n!flow 3600\n!wait 1 min\nlogin metrologist\nsecret1\nbatch end"
    code, out = sim(rest, "--state", tmp_path, "--set", "line1.temp=25")
    assert code == 0
    assert re.search(r"Product +Бензин.*Pulses +75000.*interrupted.*Mass +105920 kg", out, re.S), out


@pytest.mark.parametrize(
    "typed",
    [
        b"!flow 3600\r\n!wait 5\r\n!flow 0\r\n!wait 1\r\ntotals\r\n",
        b"!flow 3600\r!wait 5\r!flow 0\r!wait 1\rtotals",
    ]
    + [
        "!flow 3600\r\n!wait 5\r\n!flow 0\r\n!wait 1\r\ntotals".encode(name)
        for name in ("utf-8-sig", "utf-16")
    ],
)
def test_a_script_reads_the_same_however_it_was_saved(state, typed):
    code, out = sim(typed, "--state", state)
    assert (code, out.count("flowcomp> ")) == (0, 6)
    assert re.search(r"Gross volume +155\.000", out)


def test_a_script_may_start_pause_and_resume_with_no_wait_between(state):
    script = "login metrologist\nmetro-secret\nset line1.valve on\napply yes\n!flow 150\n"
    script += "batch start volume=1\nbatch pause\nbatch resume\nstop\nbatch resume\n!wait 2 min\nticket"
    code, out = sim(script, "--state", state, "--seal", "open")
    assert (code, "\n! " in out) == (0, False) and re.search(r"^Gross volume +1\.00", out, re.M), out


def test_the_end_of_input_ends_even_a_command_that_waits_for_a_key(state):
    code, out = sim("watch\n", "--state", state, "--flow", "36,5")
    assert code == 0
    assert "36.500 m³/h" in out


def test_the_device_restarts_and_takes_the_lines_that_follow(state):
    code, out = sim(
        "login metrologist\nmetro-secret\nrestart yes\n!cut 1 h\n!!x\ntickets\n", "--state", state
    )
    assert (code, out.count("flowcomp 1.")) == (0, 3)
    assert "There is no command '!x'" in out
    assert "105920 kg" in out


def test_a_wrong_directive_changes_nothing_and_fails_the_script():
    code, out = sim("!set line1.flow=5 loop2.gain=1\n!flow\n!flo 1\n!show line1\n!quit\nident\n")
    assert code == 1
    for message in ("loop2 needs a source", "Usage: !flow", "no directive '!flo'", "line1.flow=0 "):
        assert message in out
    assert "ident" not in out


def test_without_fram_the_totals_are_stored_at_the_end(tmp_path):
    sim("!flow 3600\n!wait 10\n", "--state", tmp_path, "--no-fram", "--scenario", "demo", "--stay")
    assert re.search(r"Gross volume +160\.\d", sim("totals\n", "--state", tmp_path, "--no-fram")[1])


def test_the_clock_runs_on_between_runs(state):
    saved = {"format": 1, "seconds": parse_time("2026-05-01 10:00"), "saved_at": time.time() - 86400}
    (state / "clock.json").write_text(json.dumps(saved))
    assert "2026-05-02 10:0" in sim("status\n!wait 1 min\n!cut 1 h\n", "--state", state)[1]
    assert "2026-05-02 11:0" in sim("status\n", "--state", state)[1]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("clock.json", "{", "clock.json is damaged"),
        ("clock.json", '{"format": 2}', "Install a newer"),
        ("fram.bin", "x", "should be 32768 bytes"),
    ],
)
def test_a_damaged_folder_is_refused_and_left_alone(cli, state, name, content, message):
    (state / name).write_text(content)
    code, _, err = cli("sim", "--state", state)
    assert (code, (state / name).read_text()) == (1, content)
    assert message in err


def test_the_plant_gets_the_transmitters_of_a_tank(state):
    settings = ["tank1.standard 8.595", "tank1.temp_loop 5", "loop5.at_4ma 0", "loop5.at_20ma 100"]
    typed = ["login metrologist", "metro-secret", *(f"set {each}" for each in settings), "apply yes"]
    typed += ["!set tank1.temp=75", "!wait 2", "inputs"]
    code, out = sim("\n".join(typed), "--state", state, "--seal", "open")
    assert code == 0
    assert re.search(r"loop5 +16\.00\d* mA", out), out


def test_a_shipped_scenario_leaves_a_used_folder_alone(cli, state):
    code, out, err = cli("sim", "--state", state, "--scenario", "preset")
    assert (code, out) == (1, "")
    assert "Give a new folder" in err


@posix
def test_one_simulator_a_folder_and_a_killed_one_loses_nothing(start, state):
    first = start("--state", state)
    first.stdin.write(b"!set line1.stop_after=2\n!flow 3600\n!wait 3\n!show\n")
    read_until(first.stdout.fileno(), "true totals 2.000")
    code, out = sim("", "--state", state)
    assert code == 1
    assert "in use by another simulator" in out
    first.kill()
    first.wait()
    assert re.search(r"Gross volume +152\.000", sim("totals\n", "--state", state)[1])


@posix
def test_on_a_terminal_keys_are_echoed_once_and_its_modes_come_back(start, state):
    import termios

    near, far = os.openpty()
    modes = termios.tcgetattr(far)
    process = start("--state", state, stdin=far, stdout=far)
    read_until(near, "flowcomp> ")
    os.write(near, b"login operator\roper-secret\r!shoq\x7fw\r")
    heard = read_until(near, "line3:")
    assert (heard.count("login operator"), "oper-secret" in heard) == (1, False)
    os.write(near, b"\x04")
    assert process.wait(30) == 0
    assert termios.tcgetattr(far) == modes
    os.close(near)
    os.close(far)


@posix
def test_ctrl_c_cancels_a_question_and_ends_the_simulator_at_the_prompt(start, state):
    near, far = os.openpty()
    process = start("--state", state, stdin=far, stdout=far)
    read_until(near, "flowcomp> ")
    os.write(near, b"login operator\r")
    read_until(near, "Password: ")
    process.send_signal(signal.SIGINT)
    assert "Cancelled" in read_until(near, "flowcomp> ")
    process.send_signal(signal.SIGINT)
    assert process.wait(30) == 130
    os.close(near)
    os.close(far)


@posix
def test_the_console_and_modbus_on_pseudo_terminals(start, state):
    from pymodbus.client import ModbusSerialClient

    process = start("--state", state, "--pty", stdin=subprocess.DEVNULL)
    paths = dict(re.findall(r"^(console|modbus): (\S+)$", read_until(process.stdout.fileno(), "Ready"), re.M))
    for typed, answer in (
        (b"login operator\roper-secret\r", b"Logged in"),
        (b"set modbus.enabled on\rapply yes\r", b"Applied"),
    ):
        with serial.Serial(paths["console"], timeout=30) as console:
            console.write(typed)
            assert console.read_until(answer).endswith(answer)
    with ModbusSerialClient(paths["modbus"], timeout=10) as client:
        assert client.read_input_registers(0).registers == [0x1234]
    process.terminate()
    assert process.wait(30) == 0


def test_a_scenario_at_a_set_speed_takes_its_time(cli, tmp_path, monkeypatch):
    slept = []
    monkeypatch.setattr(time, "sleep", slept.append)
    monkeypatch.setattr(time, "monotonic", lambda: sum(slept) + len(slept) * 1e-6)
    (tmp_path / "slow.toml").write_text("format = 1\n[[step]]\nat = 20\npower_cut = 10")
    assert cli("sim", "--scenario", tmp_path / "slow.toml", "--speed", "2")[0] == 0
    assert sum(slept) == pytest.approx(15, abs=0.1)


def test_a_script_may_answer_a_large_revision_or_end_with_one(state):
    login = "login operator\noper-secret\n"
    said = sim(login + "recalc 1 water=5\nno\nrecalc 1 water=10\n", "--state", state)[1]
    assert said.count("No ticket was issued") == said.count("revision 1 of ticket 1") == 1
