import hashlib

import pytest

from flowcomp import VERSION, identity
from flowcomp.console import catalog
from flowcomp.console.accounts import Accounts, stretched
from flowcomp.console.dialog import ANYONE
from flowcomp.metering import totals
from flowcomp.supervisor import run
from flowcomp_boards.virtual.board import PowerCut, Restart
from host_tests.support.rig import ONE_LINE, Rig


@pytest.fixture
def rig():
    rig = Rig().configure(ONE_LINE)
    rig.do("logout")
    return rig


@pytest.mark.parametrize("password", ["secret", "пароль" * 10])
def test_the_hash_is_pbkdf2(password):
    steps = stretched(password, b"salt", 1000)
    pauses = 0
    with pytest.raises(StopIteration) as end:
        while True:
            next(steps)
            pauses += 1
    assert end.value.value == hashlib.pbkdf2_hmac("sha256", password.encode(), b"salt", 1000)
    assert pauses >= 100


def test_there_is_no_default_password_and_the_first_needs_the_seal():
    rig = Rig()
    assert "No password is set" in rig.greeting
    assert "sealed" in rig.refused("login")
    assert "needs an operator" in rig.refused("set line1.temp 5")
    rig.do("status", "ident", "selftest", "help")
    rig.board.seal_open = True
    assert "6 to 64 characters" in rig.refused("login", "short", "short")
    assert "differ" in rig.refused("long-enough", "long-enougH")
    assert "Logged in as metrologist" in rig.do("long-enough", "long-enough", "")


def test_a_password_is_neither_echoed_nor_stored_and_salts_differ(rig):
    assert "oper-secret" not in rig.send("login operator", "oper-secret", "login nobody", "oper-secret")
    stored = b"".join(rig.board.files.contents.values()) + rig.board.fram.contents
    assert b"secret" not in stored
    assert len({account[1] for account in Accounts(rig.station).users.values()}) == 2


def test_roles_and_the_seal(rig):
    assert "needs an operator" in rig.refused("batch start")
    rig.login("operator")
    rig.do("lab 1 density=716,5 temp=15")
    rig.board.seal_open = True
    assert "needs a metrologist" in rig.refused("set line1.k_factor 5")
    rig.login("metrologist")
    rig.do("set line1.k_factor 5")
    rig.board.seal_open = False
    assert "sealed" in rig.refused("apply yes")
    assert "sealed" in rig.refused("set line1.k_factor 6")
    rig.login("operator")
    assert "There are no edits" in rig.do("changes")
    assert "line1.k_factor = 1000" in rig.do("get")


def test_every_protected_command_is_refused_without_a_login(rig):
    rig.board.seal_open = True
    commands = [command for module, _ in catalog.rows() for command in catalog.commands_of(module)]
    protected = [command.name for command in commands if command.role != ANYONE]
    assert {"batch start", "set", "apply", "lab", "recalc", "ack", "calibrate", "user add"} <= set(protected)
    for name in protected:
        assert "This needs" in rig.refused(name)


def test_the_delay_grows_and_survives_a_restart(rig):
    for _ in range(3):
        assert "Wrong password" in rig.refused("login metrologist", "guess")
    assert "Wait 5 s" in rig.refused("login metrologist", "metro-secret")
    rig.login("operator")  # another user's success must not clear it
    rig.run(5)
    assert "Wrong password" in rig.refused("login metrologist", "guess")
    rig.power_cycle(3600)
    assert "Wait 10 s" in rig.refused("login metrologist", "metro-secret")
    rig.run(10)
    rig.login("metrologist")
    assert Accounts(rig.station).failures("metrologist") == 0
    assert "failed login: 'metrologist'" in rig.do("events")


@pytest.mark.parametrize("fram", [True, False])
def test_a_try_is_stored_before_it_is_checked(fram, monkeypatch):
    rig = Rig(fram=fram).configure(ONE_LINE)

    def cut(*_):
        raise PowerCut

    monkeypatch.setattr("flowcomp.console.accounts.stretched", cut)
    with pytest.raises(PowerCut):
        rig.send("login operator", "guess")
    rig.power_cycle()
    assert Accounts(rig.station).failures("operator") == 1


def test_failed_logins_and_alarms_stay_out_of_the_audit_trail(rig):
    rig.do("ident")
    entries = rig.records("audit")
    rig.refused("login operator", "guess")
    rig.power_cycle()
    rig.run(1)
    assert rig.records("audit") == entries


def test_an_idle_login_ends_and_noise_does_not_prolong_it(rig):
    rig.login()
    rig.do("set line1.temp 30", "edit line1")
    for _ in range(10):
        rig.run(29)
        rig.send("\x01")
    assert rig.computer.console.user == "operator"
    rig.run(11)
    assert "The login has ended for lack of input. The edits are discarded." in rig.send()
    assert "needs an operator" in rig.refused("apply yes")


def test_a_lost_password_is_reset_under_the_seal_and_logged(rig):
    assert "sealed" in rig.refused("reset-password metrologist")
    rig.board.seal_open = True
    rig.do("reset-password metrologist", "new-secret", "new-secret")
    assert "Wrong password" in rig.refused("login metrologist", "metro-secret")
    rig.do("login metrologist", "new-secret")
    assert "seal  password reset: — → metrologist" in rig.do("audit")


def test_named_users_sign_their_own_work(rig):
    rig.login("metrologist")
    rig.do("user add смена-2 operator", "night-shift", "night-shift")
    assert "sealed" in rig.refused("user add second metrologist", "night-shift", "night-shift")
    for name in ("seal", "device", "José"):  # a board's isalpha knows only ASCII
        assert "will not do" in rig.refused(f"user add {name} operator")
    rig.do("login смена-2", "night-shift", "passwd", "night-shift", "day-shift", "day-shift", "logout")
    rig.do("login смена-2", "day-shift", "batch start", "batch end")
    assert rig.tickets()[0]["who"] == "смена-2"
    rig.login("metrologist")
    assert "yourself" in rig.refused("user remove metrologist")
    assert "смена" not in rig.do("user remove смена-2").split("\n", 1)[1] + rig.do("users")


def test_damage_to_the_users_file_lets_no_one_in(rig):
    for name in ("users.a", "users.b"):
        rig.board.files.contents[name][12] ^= 1
    rig.power_cycle()
    assert "sealed" in rig.refused("login")
    assert "users' file was damaged" in rig.do("alarms")


def test_service_mode_needs_the_seal_and_is_logged(rig):
    assert "sealed" in rig.refused("service yes")
    rig.board.seal_open = True
    with pytest.raises(Restart):
        rig.send("service", "yes")
    assert rig.board.service_requested
    rig.boot()
    assert "seal  service" in rig.do("audit")


@pytest.mark.parametrize("error", [MemoryError("heap"), KeyboardInterrupt(), SystemExit(), ValueError("bug")])
def test_any_exception_shuts_the_outputs_logs_its_cause_and_restarts(error):
    rig = Rig(fram=False).configure(ONE_LINE)
    board, idle = rig.board, rig.board.idle
    board.power_cycle()
    rig.plant.lines[0].flow = 360
    outputs_at_restart = []

    def failing(ms):
        idle(ms)
        board.output(0, True)
        if rig.plant.lines[0].pulses > 1000:
            raise error

    def restart():
        outputs_at_restart.extend(board.outputs)
        type(board).restart(board)

    board.idle, board.restart = failing, restart
    with pytest.raises(Restart):
        run(board)
    board.idle = idle
    rig.boot()
    assert outputs_at_restart == [False] * 7
    assert rig.station.lines[0].sums[totals.PULSES] >= 975
    assert "restart after a fault: '" + type(error).__name__ in rig.do("events")


def test_the_watchdog_is_fed_through_long_commands(rig):
    rig.board.start_watchdog()
    rig.login()
    rig.do("ident", "selftest", "help")
    rig.run(20)
    assert not rig.board.watchdog_missed


def test_ident_covers_the_sealed_parameters_only(rig):
    def checksum():
        return next(line for line in rig.do("ident").split("\n") if "CRC-32" in line)

    first = checksum()
    rig.login()
    rig.do("lab 1 720 15")
    assert checksum() == first
    rig.configure({"line1.k_factor": "1000.000001"})
    assert checksum() != first
    rig.configure({"line1.k_factor": 1000})
    assert checksum() == first
    assert "Change counter                  5" in rig.do("ident")


def test_code_that_changes_under_the_seal_raises_an_alarm_until_a_start_with_it_open(rig, monkeypatch):
    def other_code():
        yield None
        return b"\xab" * 32

    rig.do("ident")
    monkeypatch.setattr(identity, "code_digest", other_code)
    rig.run(1900)
    assert "checksum has changed under the seal" in rig.do("alarms")
    rig.power_cycle()
    assert "DIFFERS" in rig.do("ident")
    rig.board.seal_open = True
    rig.power_cycle()
    assert "DIFFERS" not in rig.do("ident")
    assert f"→ {VERSION} abababababababab" in rig.do("audit")


def test_selftest_fails_when_a_formula_is_wrong(rig, monkeypatch):
    assert "А.2, m: 105920" in rig.do("selftest")
    monkeypatch.setattr("flowcomp.metrology.hydrometer.glass_corrected", lambda density, *_: density)
    assert "FAILED" in rig.refused("selftest")
