"""Stops, unsound counts, restarts and missed presets. Expected values are the plant's, or by hand."""

import struct
import sys

import pytest

from flowcomp.console.editor import plain_stop
from flowcomp.metering import flags, totals
from flowcomp.metering.line import CREPT
from flowcomp.metering.log_records import audit_entry
from flowcomp_boards.virtual.plant import Transmitter
from host_tests.support.frames import ADDRESS, framed
from host_tests.support.master import ACK, END, PAUSE, RESUME, START, START_VOLUME
from host_tests.support.rack import deliver, is_open, marks, rack, write
from host_tests.support.rig import DENSITY_LOOP, ONE_LINE, Rig


def near_a_cut_off(rig):
    """Line 1 is 2 s from its preset, which holds all commands back."""
    rig.do("batch start 1 volume=0.1")
    while rig.pipe.true_volume < 0.075:
        rig.run(0.05)


@pytest.mark.parametrize(
    ("typed", "shut"),
    [
        ("stop", [1, 2]),
        (" STOP  2 ", [2]),
        ("стоп 1", [1]),
        ("stpo\b\bop line=2", [2]),
        ("batch pause", [1, 2]),
        ("batch pause 1", [1]),
        ("Стоп", [1, 2]),
        ("СТОП 2", [2]),
        ("стОп!", [1, 2]),
        ("стол\bп\u00a01", [1]),
        ("стоп всё, и немедленно, я сказал", [1, 2]),
        ("ыещз\t2", [2]),
        ("ЫЕЩЗ", [1, 2]),
        ("cnjg 1", [1]),
        ("ифеср зфгыу дшту=2", [2]),
        ("\ufeffst\x1b[1;5Aop 1", [1]),
        ("stop 12", [1, 2]),
        ("stopper", []),
        ("стопка", []),
        ("éstop", []),
        ("prove stop", []),
    ],
)
def test_a_stop_acts_in_one_step_with_no_login_no_storage_and_a_stalled_terminal(typed, shut):
    rig = rack()
    rig.do("batch start 1", "batch start 2", "logout")
    rig.board.console.accepting = False
    rig.board.console.feed(b"help\r" * 9)
    rig.run(1)
    rig.board.files.failing = rig.board.fram.silent = True
    rig.board.console.feed(typed.encode() + b"\r")
    rig.computer.poll()
    assert [line for line in (1, 2) if not is_open(rig, line)] == shut
    assert plain_stop(typed) == {(): None, (1,): "stop 1", (2,): "stop 2", (1, 2): "stop "}[tuple(shut)]


def test_a_stop_in_unusual_words_stops_every_line_and_one_without_a_valve_says_so():
    rig = rack()
    rig.do("batch start 1", "batch start 2", "logout")
    rig.do("stop it now")
    assert not any(rig.board.outputs)
    assert "no valve" in Rig().configure(ONE_LINE).refused("stop")


@pytest.mark.parametrize(
    "typed", ["Стоп", "СТОП 1", " стоп", "ыещз", "ЫЕЩЗ", "cnjg 1", "стоп!", "ифеср зфгыу"]
)
def test_a_stop_typed_in_haste_is_a_stop(typed):
    rig = rack()
    rig.do("batch start 1", "logout")
    assert "Line 1: paused." in rig.do(typed) and not is_open(rig)


def test_an_end_with_the_last_ends_tag_still_shuts_an_open_valve():
    rig = rack()
    for _ in range(2):
        rig.do("batch start 1")
        assert rig.master.command(END, tag=7) is None and not is_open(rig)
    assert rig.master.command(END, tag=7) is None and len(rig.tickets()) == 2


@pytest.mark.parametrize("typed", ["stop", "СТОП", "ыещз"])
def test_a_stop_is_no_answer_to_a_question(typed):
    rig = rack()
    rig.do("batch start 1")
    assert "Line 1: paused." in rig.do("login operator", typed)
    assert not is_open(rig)


@pytest.mark.parametrize("by", ["console", "modbus"])
def test_a_stop_is_not_held_back_near_a_cut_off(by):
    rig = rack(lag=0)
    rig.do("batch start 2")
    near_a_cut_off(rig)
    write(rig, PAUSE, 2) if by == "modbus" else rig.board.console.feed(b"stop 2\r")
    rig.run(0.03)
    assert is_open(rig, 1) and not is_open(rig, 2)


@pytest.mark.parametrize("stop_by", ["console", "modbus"])
@pytest.mark.parametrize("resume_by", ["console", "modbus"])
def test_a_stop_cancels_a_resume_that_is_still_waiting(resume_by, stop_by):
    rig = rack(lag=0)
    rig.do("batch start 2")
    rig.do("stop 2")
    near_a_cut_off(rig)
    write(rig, RESUME, 2) if resume_by == "modbus" else rig.board.console.feed(b"batch resume 2\r")
    rig.run(0.1)
    write(rig, PAUSE, 2) if stop_by == "modbus" else rig.board.console.feed(b"stop 2\r")
    for _ in range(500):
        rig.run(0.01)
        assert not is_open(rig, 2)
    rig.send()
    rig.do("batch resume 2")
    assert is_open(rig, 2)


def test_a_stop_cancels_a_start_that_was_typed_ahead_of_it_but_not_one_typed_after():
    rig = rack()
    assert "cancelled by a later stop" in rig.refused("batch start 1", "stop", "batch start 2")
    assert (rig.station.lines[0].batch, is_open(rig, 1), is_open(rig, 2)) == (None, False, True)


def test_a_resume_on_the_wire_does_not_overtake_a_typed_stop():
    rig = rack()
    rig.do("batch start 1")
    rig.do("stop")
    rig.master.port.feed(framed(struct.pack(">BBHHBHHH", ADDRESS, 16, 8017, 3, 6, 1, 0, RESUME)))
    rig.board.console.feed(b"stop\r")
    rig.run(1)
    rig.master.port.take()
    assert "cancelled by a later stop" in rig.master.outcome() and not is_open(rig)


def test_orders_from_both_ports_take_their_turns():
    rig = rack()
    rig.do("batch start 1")
    rig.run(5)
    rig.board.console.feed(b"batch end 1\r")
    rig.run(1)
    assert "no batch is open" in rig.master.command(RESUME)
    assert len(rig.send()) > 500 and not is_open(rig)
    write(rig, START)
    rig.run(5)
    write(rig, END)
    assert rig.master.command(START_VOLUME, amount=500) is None
    assert is_open(rig) and len(rig.tickets()) == 2


def test_an_order_that_is_dropped_gives_up_its_turn():
    rig = rack()
    rig.do("batch start 1")
    rig.board.console.feed(b"batch end 1\r")
    rig.run(1)
    rig.send("\x03")
    assert rig.master.command(END) is None


def test_one_tag_pauses_two_lines_and_a_pause_is_never_busy():
    rig = rack()
    rig.do("batch start 1", "batch start 2")
    assert [rig.master.command(PAUSE, line, tag=7) for line in (1, 2)] == [None, None]
    assert not any(rig.board.outputs)
    rig.do("batch resume 1", "batch resume 2")
    for _ in range(4):
        write(rig, END)
    write(rig, PAUSE, 0)
    assert not any(rig.board.outputs)


@pytest.mark.parametrize("fram", [True, False])
def test_a_repeated_start_is_known_after_a_restart(fram):
    rig = rack(fram=fram)
    rig.master.command(START_VOLUME, amount=200, tag=5)
    rig.run(30)
    rig.power_cycle()
    assert rig.master.command(START_VOLUME, amount=200, tag=5) is None
    assert not (is_open(rig) or rig.station.lines[0].batch) and len(rig.tickets()) == 1
    assert rig.master.command(START_VOLUME, amount=200, tag=6) is None and is_open(rig)


def test_commands_that_do_nothing_write_next_to_nothing():
    rig = rack(fram=False)
    writes = rig.board.supply.writes
    for turn in range(100):
        for code in (PAUSE, ACK, END, RESUME):
            rig.master.command(code, 1 + turn % 3, tag=turn)
    entries = [audit_entry(*each) for each in rig.records("audit")]
    assert [entry["what"] for entry in entries if entry["who"] == "modbus"] == ["command refused"] * 4
    assert rig.board.supply.writes - writes <= 20


@pytest.mark.parametrize("start", ["batch start 1 volume=12", "batch start 1"])
def test_a_meter_that_gives_a_pulse_now_and_then_shuts_the_valve_also_after_a_resume(start):
    rig = rack()
    rig.do(start)
    rig.run(30)
    rig.pipe.bias_percent = -99.5
    for command in ("status", "batch resume 1"):
        rig.do(command)
        rig.run(11)
        assert not is_open(rig)
        rig.run(6)
    assert "Line 1: paused: too little flow" in rig.send()
    assert rig.master.read(1466, "HI") == (flags.BY_ALARM, flags.LOW_FLOW)
    assert "product may have passed uncounted" in rig.do("batch end 1")


def test_a_meter_that_failed_between_batches_is_known_by_the_valves_usual_flow():
    rig = rack()
    deliver(rig, 1)
    rig.power_cycle()
    rig.login()
    rig.pipe.flow = 18
    rig.do("batch start 1 volume=0.3")
    rig.run(11)
    assert "set line1.low_flow" in rig.do("status")
    rig.do("set line1.low_flow 2", "apply yes", "batch resume 1")
    rig.run(300)
    assert marks(rig) == ["parameters_changed", "short"]  # by what a failed meter would have missed
    assert deliver(rig, 0.2) == pytest.approx(0.2, abs=0.01)


def test_a_meter_that_dies_near_the_end_does_not_get_its_whole_no_flow_time():
    rig = rack(lag=0)
    rig.do("batch start 1 volume=1")
    while rig.pipe.true_volume < 0.97:
        rig.run(0.1)
    rig.pipe.bias_percent = -100
    rig.run(20)
    assert rig.pipe.true_volume < 1


@pytest.mark.parametrize(
    ("parameters", "part", "name", "value", "alarm"),
    [
        ({"line1.second_train": "on"}, "line1", "second_train_ratio", 1.1, "pulse trains differ"),
        ({"line1.flow_max": 200}, "line1", "bias_percent", 100, "outside the proved range"),
        ({"line1.flow_min": 100}, "line1", "bias_percent", -50, "too little flow"),
        (DENSITY_LOOP, "density", "error", -250, "air in the meter"),
    ],
)
def test_other_evidence_of_an_unsound_count_shuts_the_valve(parameters, part, name, value, alarm):
    rig = rack(parameters)
    rig.plant.transmitters[1] = Transmitter("density", 400, 1200)
    rig.run(1)
    rig.do("batch start 1 volume=50")
    rig.run(20)
    sound = getattr(rig.plant.part(part), name)
    setattr(rig.plant.part(part), name, value)
    rig.run(11)
    assert not is_open(rig) and alarm in rig.do("alarms")
    setattr(rig.plant.part(part), name, sound)
    rig.run(10)
    rig.do("batch resume 1")
    rig.run(30)
    assert is_open(rig)


def test_a_preset_that_can_no_longer_be_measured_shuts_the_valve():
    rig = rack()
    rig.do("batch start 1 mass=5000")
    rig.run(10)
    rig.configure({"line1.temp_loop": 1, "loop1.at_4ma": 0, "loop1.at_20ma": 50})  # nothing is wired there
    assert not is_open(rig)
    assert "cannot be measured" in rig.refused("batch resume 1")


@pytest.mark.parametrize("before", ["flowing", "paused", "warned", "fram fails"])
def test_a_preset_is_resumed_only_from_totals_that_are_known_whole(before):
    rig = rack(lag=0, fram=before == "fram fails")
    rig.do("batch start 1 volume=2")
    if before == "fram fails":
        rig.board.fram.silent = True
    rig.run(20)
    if before == "paused":
        rig.do("stop")
        rig.run(1 + rig.station.checkpoint_ms / 1000)
    rig.board.power_failing = before == "warned"
    rig.run(0.05)
    if before == "fram fails":
        rig.board.fram.silent = False
    for _ in range(2):
        rig.power_cycle(5)
        rig.run(6)
    rig.login()
    if before in ("paused", "warned"):
        rig.do("batch resume 1")
        rig.run(60)
        if before == "paused":
            assert rig.pipe.true_volume == pytest.approx(2, abs=0.002) and marks(rig) == ["interrupted"]
        else:  # a valve that has never been seen to shut may have taken all of close_time
            assert 1.5 < rig.pipe.true_volume <= 2 and marks(rig) == ["interrupted", "short"]
    else:
        assert "is not known" in rig.refused("batch resume 1")
        assert "flow before the restart may be missing" in rig.do("batch end 1")


def test_a_valve_shuts_when_its_count_can_be_stored_nowhere():
    rig = rack()
    rig.do("batch start 1 volume=2")
    rig.board.files.failing = rig.board.fram.silent = True
    rig.run(1)
    assert not is_open(rig) and "cannot be stored" in rig.do("status")


def test_no_valve_opens_while_the_supply_is_failing():
    rig = rack()
    rig.do("batch start 1")
    rig.board.power_failing = True
    rig.run(6)
    for command in ("batch resume 1", "batch start 2"):
        assert "supply is failing" in rig.refused(command)
    assert not any(rig.board.outputs)


def test_an_overfill_is_an_alarm_and_a_shut_from_full_flow_teaches_the_lag_but_no_overrun():
    rig = rack(lag=6, parameters={"line1.close_time": 10})  # 300 L pass before the flow drops
    assert deliver(rig, 2) > 2.1
    assert marks(rig) == ["overfill"] and "overfill" in rig.do("alarms")
    assert rig.station.lines[0].valve.overruns == []
    assert deliver(rig, 2) == pytest.approx(2.075, abs=0.001)  # 6 s of slow flow
    assert deliver(rig, 2) == pytest.approx(2, abs=0.001) and marks(rig) == []


def test_the_dip_that_a_short_pause_makes_is_not_blamed_on_the_meter():
    rig = rack(lag=2)
    rig.do("batch start 1 volume=2")
    for command in ("stop", "batch resume 1"):
        rig.run(15 if command == "stop" else 1.5)
        rig.do(command)
    rig.run(60)
    assert rig.tickets()[0]["conditions"] == []


def test_one_late_shut_from_full_flow_leaves_the_overrun_as_it_was():
    rig = rack(parameters={"line1.close_time": 10})
    deliver(rig, 1)
    rig.pipe.valve.lag_s = 6
    assert deliver(rig, 2) > 2.05
    rig.pipe.valve.lag_s = 0.8
    assert deliver(rig, 1) == pytest.approx(1, abs=0.001)


def test_a_wrong_overrun_is_put_right_once_it_cannot_have_been_the_meter():
    rig = rack(lag=3)
    for _ in range(4):
        deliver(rig, 1)
    rig.pipe.valve.lag_s = 0.2
    for _ in range(2):
        assert deliver(rig, 1) == pytest.approx(0.965, abs=0.001)  # 2.8 s of 12.5 L/s
        assert marks(rig) == ["short"] and "short delivery" in rig.do("alarms")
    assert deliver(rig, 1) == pytest.approx(1, abs=0.001)


def test_the_overrun_outlives_a_change_of_meter():
    rig = rack()
    deliver(rig, 1)
    rig.pipe.k_factor = 500
    rig.configure({"line1.k_factor": 500})
    assert deliver(rig, 1) == pytest.approx(1, abs=0.0041)


def test_overruns_that_1_0_0_kept_in_pulses_become_a_quantity():
    rig = rack()
    rig.station.state.put("overruns1", [100, 100, 101])
    rig.station.state.save()
    rig.power_cycle()
    rig.login()
    assert rig.station.lines[0].valve.overruns == [10_000, 10_000, 10_100]
    assert deliver(rig, 1) == pytest.approx(1, abs=0.0003)


def test_what_leaks_in_a_pause_comes_off_the_preset():
    rig = rack(lag=0)
    rig.do("batch start 1 volume=1")
    rig.do("stop")
    rig.run(6)
    rig.pipe.add_pulses(2000)
    rig.do("batch resume 1")
    rig.run(60)
    assert rig.pipe.true_volume == pytest.approx(1, abs=0.001) and marks(rig) == []


def test_a_late_valves_flow_stays_in_its_batch():
    rig = rack(lag=8)
    rig.do("batch start 1")
    rig.run(30)
    assert "did not shut in time" in rig.do("batch end 1")
    rig.run(10)
    assert rig.tickets()[0]["pulses"] == rig.pipe.pulses


@pytest.mark.parametrize(("flow", "noted"), [(100, True), (4, True), (0, False)])
def test_a_ticket_issued_while_product_flows_says_so(flow, noted):
    rig = Rig().configure(ONE_LINE)
    rig.plant.lines[0].flow = 100
    rig.do("batch start")
    rig.run(5)
    assert "still flowing" not in rig.do("batch next")
    rig.plant.lines[0].flow = flow
    rig.run(2 if flow else 0.1)
    assert ("still flowing" in rig.do("batch end")) == noted
    rig.run(3)
    assert ("this flow goes on no ticket" in rig.do("status")) == noted
    assert ("NO BATCH" in rig.do("watch", "")) == noted


def test_a_delivery_is_shown_from_its_start_to_its_end():
    rig = rack(lag=0)
    assert "Preset: 1.000 m³ at 15 °C." in rig.do("batch start 1 standard=1")
    rig.do("batch end 1")
    assert "Preset: 700 kg." in rig.do("batch start 1 mass=700")
    rig.run(4)  # 50 L of 706.1 kg/m³
    rig.do("stop")
    rig.run(1)
    said = " ".join(rig.do("status").split())
    assert "Preset 700 kg Left 664." in said and "Paused stopped by a command" in said
    assert "kg; paused: stopped by a command" in rig.do("watch", "")
    rig.do("batch resume 1")
    rig.run(60)
    assert "Line 1: the delivery has ended. `ticket 2` prints its ticket." in rig.send()


def test_a_refused_change_is_rolled_back():
    rig = rack()
    state, line = rig.station.state, rig.station.lines[0]
    before = state.get("line1")
    rig.board.files.failing = rig.board.fram.silent = True
    assert "could not be stored" in rig.refused("batch start 1")
    assert (line.batch, line.serial, state.get("line1"), is_open(rig)) == (None, 0, before, False)


def test_flow_below_the_cut_off_is_totalled_apart_with_no_alarm():
    rig = Rig().configure(ONE_LINE | {"line1.cutoff": 5})
    rig.do("batch start")
    for rig.plant.lines[0].flow, seconds in ((0.72, 100), (3.6, 100), (0, 3), (360, 10), (0, 3)):
        rig.run(seconds)
    assert "below the cut-off, counted apart" in rig.do("batch end")
    assert "No alarms" in rig.do("alarms")
    rig.power_cycle()
    assert (rig.tickets()[0]["pulses"], rig.station.lines[0].side_sums[CREPT][totals.PULSES]) == (1000, 120)
    assert "apart: below the cut-off      0.120 m³" in rig.do("totals")


@pytest.mark.parametrize(("product", "shared"), [(1, False), (2, True)])
def test_two_products_on_the_one_densitometer_mark_both_tickets(product, shared):
    rig = rack(DENSITY_LOOP | {"line2.density": "densitometer", "product2.name": "Diesel"})
    rig.plant.transmitters[1] = Transmitter("density", 400, 1200)
    rig.run(1)
    assert ("Warning: two products" in rig.do("batch start 1 1", f"batch start 2 {product}")) == shared
    rig.run(5)
    for line in (1, 2):
        assert ("share the one densitometer" in rig.do(f"batch end {line}")) == shared


@pytest.mark.parametrize(
    "typed", [["lab 1 density=none temp=none confirm=yes"], ["set line1.temp none", "apply yes"]]
)
def test_a_value_that_an_open_batch_uses_cannot_be_cleared(typed):
    rig = Rig().configure(ONE_LINE)
    rig.do("batch start")
    assert "would clear" in rig.refused(*typed)
    rig.plant.lines[0].add_pulses(150_000)
    assert "105920 kg" in rig.do("discard", "batch end")
    rig.do(*typed)


@pytest.mark.parametrize("by", ["console", "modbus"])
def test_memory_running_out_at_any_call_leaves_no_valve_without_a_batch_and_no_order_stuck(by, monkeypatch):
    monkeypatch.setattr("gc.collect", lambda: None)  # slow on CPython
    rig = rack(lag=0, parameters={"line1.close_time": 2})
    del rig.station.report_failure
    line, calls = rig.station.lines[0], []

    def fail(frame, event, _):
        name = frame.f_code.co_filename
        mine = name.endswith(("batches.py", "delivery.py", "actions.py", "commands.py", "batch.py"))
        called = (frame.f_code, frame.f_back.f_code, frame.f_back.f_lineno)
        from_mine = frame.f_back.f_code.co_filename.endswith(("batches.py", "delivery.py", "commands.py"))
        if (mine or from_mine) and called not in calls and frame.f_code.co_name not in ("<module>", "over"):
            calls.append(called)
            raise MemoryError  # which also ends the tracing

    def order(typed, code, tag):
        if by == "console":
            rig.board.console.feed(f"batch {typed}\r".encode())
        else:
            request = struct.pack(">BBHHBIHHHH", ADDRESS, 16, 8014, 6, 12, 5000, 0, 1, tag, code)
            rig.master.port.feed(framed(request))
        sys.settrace(fail if len(calls) == known else None)
        try:
            rig.run(0.03)
        finally:
            sys.settrace(None)
        assert line.batch or not is_open(rig)

    for turn in range(1, 1000):
        known = len(calls)
        for typed, code in (("start 1 volume=5", START_VOLUME), ("pause", PAUSE), ("resume 1", RESUME)):
            order(typed, code, turn)
        order("pause", PAUSE, turn)
        rig.run(2.3)
        order("end 1", END, turn)
        rig.run(2.3)
        assert (line.orders, rig.computer.modbus.commands.running) == ([], 0), calls[-1]
        if line.batch:
            rig.do("batch end 1")
        assert not is_open(rig)
        if len(calls) == known:
            break
    assert 50 < turn < 999
    assert sum(ticket["pulses"] for ticket in rig.tickets()) == rig.pipe.pulses
