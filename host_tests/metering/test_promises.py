"""The three promises, against the plant's truth. `make soak` plays 10 000 such deliveries."""

from host_tests.support.deliveries import METER, TROUBLES, play


def test_random_deliveries_keep_the_three_promises_and_few_sound_ones_are_marked():
    counts, broken, needless = play(range(30))
    assert broken == []
    assert counts["deliveries"] == 300
    assert all(counts[trouble] for trouble in TROUBLES)
    assert 100 * len(needless) < counts["sound"], needless
    assert 6 * counts["unseen"] < sum(counts[trouble] for trouble in METER)


def test_a_dead_meter_through_a_pause_and_through_an_opening_of_a_few_pulses():
    counts, broken, _ = play([183, 342, 573])
    assert broken == []
    assert counts["meter_dead"] >= 3
