import pytest

from flowcomp.dates import time_text, to_seconds
from flowcomp.metering import flags, period_record, totals
from flowcomp.metering.periods import KINDS
from flowcomp_boards.virtual.plant import Transmitter
from host_tests.support.rig import ONE_LINE, Rig


def flowing(parameters=None, time=(2026, 3, 1, 7, 30)):
    rig = Rig(time=time and to_seconds(*time)).configure(
        ONE_LINE | {"line1.k_factor": 777} | (parameters or {})
    )
    rig.plant.lines[0].flow = 101.3
    return rig


def pass_hours(rig, hours):
    """In cycles of four seconds, which the firmware takes as late ones."""
    for _ in range(int(hours * 900)):
        rig.board.advance(3990)
        rig.run(0.01)


def periods(rig, kind):
    return [period_record.unpack(*found) for found in rig.records(kind)]


def spans(rig, kind):
    return [(time_text(each["start"])[8:], time_text(each["end"])[8:]) for each in periods(rig, kind)]


def assert_periods_add_up(rig):
    line = rig.station.lines[0]
    for kind, period in zip(KINDS, rig.station.periods.open, strict=True):
        for name, total in totals.named(totals.registers(totals.unpack(period[3][0]))).items():
            assert sum(record["lines"][0][name] for record in periods(rig, kind)) == total
    rig.station.cycle()
    assert line.sums[totals.PULSES] == rig.plant.lines[0].pulses


def test_periods_follow_the_stations_hours_and_add_up():
    rig = flowing({"station.day_start": 9, "station.shift_start": 2, "station.shift_hours": 8})
    pass_hours(rig, 11)
    assert len(periods(rig, "hours")) == 11
    assert spans(rig, "2hours")[:2] == [("01 07:30:00", "01 09:00:00"), ("01 09:00:00", "01 11:00:00")]
    assert spans(rig, "shifts") == [("01 07:30:00", "01 10:00:00"), ("01 10:00:00", "01 18:00:00")]
    assert spans(rig, "days") == [("01 07:30:00", "01 09:00:00")]
    assert_periods_add_up(rig)
    hour = periods(rig, "hours")[5]
    assert (hour["marks"], hour["lines"][0]["temp"].text(2), hour["lines"][0]["density15"].text(1)) == (
        0,
        "25.00",
        "715.4",
    )
    assert "2026-03-01 10:00:00 — 2026-03-01 18:00:00" in rig.do("report shifts")


@pytest.mark.parametrize("times", [["2026-03-01 08:30"], ["2027-03-01 09:30", "01.03.2026 10:31"]])
def test_setting_the_clock_loses_and_doubles_nothing(times):
    rig = flowing()
    rig.do("batch start")
    pass_hours(rig, 2)
    for time in times:
        rig.login("metrologist")
        rig.do("clock " + time)
        pass_hours(rig, 1)
    assert_periods_add_up(rig)
    hours = periods(rig, "hours")
    assert len(hours) == 2 + 2 * len(times)
    assert [bool(hour["marks"] & flags.CLOCK_CHANGED) for hour in hours[:4]] == [False, False, True, True]
    assert all(0 <= hour["end"] - hour["start"] <= 3600 for hour in hours)
    rig.login()
    assert "the clock was changed" in rig.do("batch end")
    assert "metrologist  clock: 2026-03-01 09:30:0" in rig.do("audit")
    assert "needs a metrologist" in rig.refused("clock 2026-03-01 12:00")


def test_an_unset_clock_is_flagged_and_time_still_runs():
    rig = flowing(time=None)
    assert "the clock is not set" in rig.do("status")
    assert "the clock was not set" in rig.do("batch start", "batch end")
    pass_hours(rig, 1.1)
    assert periods(rig, "hours")[0]["marks"] & flags.CLOCK_UNSET
    rig.login()
    rig.do("clock 2026-03-01 12:00", "ack")
    assert "No alarms" in rig.do("alarms")
    assert_periods_add_up(rig)


def test_an_outage_marks_the_records_on_both_sides_and_makes_none_up():
    rig = flowing()
    pass_hours(rig, 1)
    rig.plant.lines[0].flow = 0
    rig.run(1)
    rig.power_cycle(5 * 3600)
    pass_hours(rig, 2)
    assert [(span[0][3:8], span[1][3:8]) for span in spans(rig, "hours")] == [
        ("07:30", "08:00"),
        ("08:00", "08:30"),
        ("13:30", "14:00"),
        ("14:00", "15:00"),
    ]
    assert [bool(hour["marks"] & flags.INTERRUPTED) for hour in periods(rig, "hours")] == [
        False,
        True,
        True,
        False,
    ]
    assert_periods_add_up(rig)


def test_a_record_says_whether_a_substituted_value_touched_it():
    rig = Rig(time=to_seconds(2026, 3, 1, 7, 30))
    rig.plant.transmitters[0] = transmitter = Transmitter("line1.temp", 0, 100)
    rig.configure(ONE_LINE | {"line1.temp_loop": 1, "loop1.at_4ma": 0, "loop1.at_20ma": 100})
    for transmitter.fault, hours in ((None, 1), ("open", 1), (None, 2)):
        pass_hours(rig, hours)
    assert [hour["lines"][0]["conditions"] for hour in periods(rig, "hours")] == [
        0,
        flags.TEMP,
        flags.TEMP,
        0,
    ]


@pytest.mark.parametrize("pulses", [0, 10])
def test_a_period_is_unreduced_only_if_something_flowed_without_conditions(pulses):
    rig = Rig(time=to_seconds(2026, 3, 1, 7, 59)).configure(ONE_LINE | {"line1.temp": "none"})
    rig.plant.lines[0].add_pulses(pulses)
    rig.run(1)
    rig.do("set line1.temp 25", "apply yes")
    rig.plant.lines[0].add_pulses(1000)
    rig.run(60)
    line = periods(rig, "hours")[0]["lines"][0]
    assert bool(line["conditions"] & flags.UNREDUCED) == (line["density15"] is None) == bool(pulses)
