"""A board runs rewritten code, so every feature is played on the very bundle that is shipped."""

import re

from flowcomp import source_files
from flowcomp.console import catalog
from flowcomp_tools.deploy import names
from flowcomp_tools.deploy.release import BUNDLE, MAIN, NAMES, compiled, sources
from flowcomp_tools.deploy.targets import PICO
from host_tests.support import black_box
from host_tests.support.emulator import compiled_firmware
from host_tests.support.unix_board import WITH_VIRTUAL_BOARD, on_micropython

# docs/bundle.md gives the reasons.
MOST_LASTING_BYTES = 68_000
MOST_NAMES = 1170


def test_the_tour_has_every_command_and_reads_the_same_from_the_bundle(tmp_path, monkeypatch):
    files = compiled_firmware()
    code = WITH_VIRTUAL_BOARD + "from host_tests.support.black_box import play_all\nplay_all(print)"
    said = on_micropython(files, code, tmp_path)
    monkeypatch.setattr(source_files, "source_files", lambda: [tmp_path / MAIN, tmp_path / BUNDLE])
    expected = []
    tour = black_box.play_all(expected.append)

    def comparable(text):
        return [line for line in text.splitlines() if line and not re.search("free heap|запас памяти", line)]

    assert comparable(said) == comparable("\n".join(expected))
    commands = {command.name for module, _ in catalog.rows() for command in catalog.commands_of(module)}
    typed = {catalog.find(line)[0].name for line in tour.typed if line}
    assert commands - typed == {"restart", "service"}


def test_what_stays_in_ram_is_within_its_budget():
    code = compiled(PICO, sources(PICO))
    assert sum(map(len, list(code.modules.values())[: code.lasting])) <= MOST_LASTING_BYTES
    assert len(list(names.table(code.modules[NAMES]))) <= MOST_NAMES
