import pytest

from host_tests.support.emulator import image
from host_tests.support.pico_model import rp2  # noqa: F401


def pytest_runtest_setup(item):
    if item.get_closest_marker("board"):
        image()  # skips before the firmware is compiled for nothing


@pytest.fixture
def counters(rp2):  # noqa: F811
    counters = rp2.load("pico.counters")
    counters.start()
    return counters
