import os
import tempfile
from pathlib import Path

import pytest

from host_tests.support import one_build, strict_comparisons

strict_comparisons.install()

# The files with the longest tests, the longest first. One that began last would leave the other cores idle.
_FIRST = (
    "tools/simulator/test_accuracy.py",
    "tools/workstation/test_browser.py",
    "console/test_shortage.py",
    "test_whole_way.py",
    "test_install.py",
    "storage/test_power_cuts.py",
)
_BUILDS = pytest.StashKey[str]()


def pytest_configure(config):
    if hasattr(config, "workerinput"):
        folder = config.workerinput["builds"]
    else:
        temporary = tempfile.TemporaryDirectory()
        config.add_cleanup(temporary.cleanup)
        folder = config.stash[_BUILDS] = temporary.name
    one_build.install(Path(folder))


def pytest_configure_node(node):
    node.workerinput["builds"] = node.config.stash[_BUILDS]


def pytest_collection_modifyitems(items):
    places = {Path(__file__).parent / name: place for place, name in enumerate(_FIRST)}
    items.sort(key=lambda item: places.get(item.path, len(places)))


@pytest.fixture(scope="session")
def reference():
    """The folder of outside test numbers, which are not part of the project."""
    folder = os.environ.get("FLOWCOMP_REFERENCE")
    if not folder or not Path(folder).is_dir():
        pytest.skip("FLOWCOMP_REFERENCE does not name the folder of reference data")
    return Path(folder)


@pytest.fixture
def cli(capsys):
    """Runs `flowcomp` in this process and returns its exit code, stdout and stderr."""
    from flowcomp_tools.cli import main

    def run(*args):
        try:
            code = main([str(arg) for arg in args])
        except SystemExit as stop:
            code = stop.code
        return (code, *capsys.readouterr())

    return run
