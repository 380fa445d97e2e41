"""Numbers in the options of the PC tool."""

import pytest

from flowcomp.text import Refusal
from flowcomp_tools.simulator.durations import duration_ms


def test_the_pc_tool_reads_numbers_as_the_console_does(cli):
    mass = ("calc", "mass", "--temp", "25 °C", "--density", "715,400", "--density-temp", "15", "--volume")
    assert "1059203" in cli(*mass, "1 500 m3")[1].replace(" ", "")  # ten times МИ 3241 А.2
    for volume, cause in (("1,500", "may be 1.5 or 1500"), ("18, 5", "not one number"), ("5 kg", "is m³")):
        code, _, error = cli(*mass, volume)
        assert code and cause in error


def test_lengths_of_time_and_counts_are_read_so_too(cli):
    assert (duration_ms("1,5 h", ""), duration_ms("1 800 s", "")) == (5_400_000, 1_800_000)
    with pytest.raises(Refusal, match=r"may be 1\.8 or 1800"):
        duration_ms("1,800 s", "")
    assert "may be 1.8 or 1800" in cli("download", "x", "--timeout", "1,800")[2]
    assert "may be 1.8 or 1800" in cli("replace", "x", "y", "--last-ticket", "1,800")[2]
