import ast
import pkgutil
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

from flowcomp.parameters.draft import fields
from flowcomp.parameters.settings import SECTIONS
from flowcomp_tools.manual import pages
from flowcomp_tools.modbus.addresses import register_map
from host_tests.support.browser import Person, chromium, find_chromium, workstation
from host_tests.support.transcript import Sitting, blocks

ROOT = Path(__file__).parent.parent
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
WITH_EXAMPLES = [page.relative_to(ROOT).as_posix() for page in PAGES if blocks(page.read_text("utf-8"))]


@pytest.fixture
def sitting(cli, monkeypatch, tmp_path):
    shutil.copytree(ROOT / "docs" / "examples", tmp_path / "docs" / "examples")
    monkeypatch.chdir(tmp_path)
    return Sitting(cli, monkeypatch)


@pytest.mark.parametrize("page", WITH_EXAMPLES)
def test_the_product_does_what_the_examples_show(sitting, page):
    sitting.replay((ROOT / page).read_text("utf-8"))


@pytest.mark.parametrize(
    ("lines", "complaint"),
    [
        (["flowcomp> ident", "Name flowcalc"], "is not in"),
        (["flowcomp> ident", "Seal open", "Name flowcomp"], "is not in"),
        (["operator> ident"], "waits at"),
        (["flowcomp> login", "flowcomp> ident"], "waits at"),
        (["flowcomp> batch start"], "needs an operator"),
        (["$ flowcomp verify nothing.json"], "nothing.json"),
    ],
)
def test_a_wrong_example_fails(sitting, lines, complaint):
    with pytest.raises(AssertionError, match=complaint):
        sitting.replay("\n".join(["```console", "$ flowcomp sim --state board --seal open", *lines, "```"]))


@pytest.mark.parametrize(
    ("command", "claim"),
    [("deploy", "The board runs this code already."), ("check-board --only flash", "FAILED…")],
)
def test_a_wrong_example_on_a_board_fails(sitting, command, claim):
    with pytest.raises(AssertionError, match="is not in"):
        sitting.replay(f"```console\n$ flowcomp {command}\n{claim}\n```")


@pytest.mark.parametrize(("page", "command"), [("install", "deploy"), ("check-board", "check-board")])
def test_the_commands_that_need_a_board_have_examples(page, command):
    assert f"$ flowcomp {command}" in "".join(blocks((ROOT / "docs" / f"{page}.md").read_text("utf-8")))


@pytest.mark.parametrize("role", ["technician", "operator", "metrologist", "ru/operator", "ru/metrologist"])
def test_each_task_has_an_example(role):
    tasks = re.findall(r"(?ms)^## \d+\. (.*?)(?=^## |\Z)", (ROOT / "docs" / f"{role}.md").read_text("utf-8"))
    assert len(tasks) > 4
    assert [task.partition("\n")[0] for task in tasks if not blocks(task)] == []


@pytest.mark.skipif(not find_chromium(), reason="Chromium is not installed")
def test_the_readme_leads_to_a_printed_ticket():
    steps = "".join(re.findall(r"(?m)^\d\. .*", (ROOT / "README.md").read_text("utf-8")))
    with workstation("--demo", "--language", "en") as address, chromium() as browser:
        reader = Person(browser, address)
        reader.open("/")
        for button, password in re.findall(r"\*\*(.*?)\*\*|`(.*?)`", steps):
            if password:
                reader.fill("Password", password)
            else:
                reader.page.locator(".q-btn").get_by_text(button, exact=True).last.click()
        expect(reader.paper).to_contain_text("metered batch, line 3", use_inner_text=True)
        assert (reader.printed()[1], reader.faults) == (1, [])


@pytest.mark.parametrize("name", pages.PAGES)
def test_the_tables_from_the_code_are_current(name):
    page = ROOT / "docs" / name
    assert page.read_text("utf-8") == pages.refreshed(page), "run make docs"


def test_the_shortened_tables_leave_no_parameter_or_register_out():
    text = pages.PAGES["parameters.md"]()
    for (section, _), part in zip(SECTIONS, text.split("## ")[1:], strict=True):
        named = re.findall(r"`(\w+)`", "".join(re.findall(r"(?m)^\| `.*?\|", part)))
        assert named == [field.parameter.name for field in fields(section, 0)]
    text = pages.PAGES["modbus.md"]().partition("## Command codes")[0]
    cells = ", ".join(re.findall(r"(?<=\| )[\d, …]+(?= \|)", text))
    shown = re.sub(r"(\d+), (\d+)…(\d+)", _written_out, cells).split(", ")
    assert sorted(map(int, shown)) == sorted(
        each.address for block in register_map().values() for each in block
    )


def _written_out(series):
    first, second, last = map(int, series.groups())
    return ", ".join(map(str, range(first, last + 1, second - first)))


def anchors(page):
    text = re.sub(r"(?s)```.*?```", "", page.read_text("utf-8"))
    return {
        re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", text)
    }


def test_every_link_leads_somewhere_and_every_page_is_linked():
    reached = {ROOT / "README.md"}
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            other = (page.parent / target).resolve() if target else page
            assert other.exists(), (page.name, target)
            assert not anchor or anchor in anchors(other), (page.name, target, anchor)
            reached.add(other)
    assert set(PAGES) <= reached


def sources():
    folders = ("firmware", "boards", "tools", "host_tests")
    return [path for folder in folders for path in (ROOT / folder).rglob("*.py")]


def test_every_page_that_the_source_names_exists():
    named = {page for path in sources() for page in re.findall(r"docs/[\w/-]+\.md", path.read_text("utf-8"))}
    assert "docs/replacing.md" in named
    assert [page for page in named if not (ROOT / page).exists()] == []


def test_the_ways_of_a_pulse_and_a_command_name_real_code():
    ways = (ROOT / "docs" / "developer.md").read_text("utf-8").partition("## The way of")[2]
    names = re.findall(r"`(\w+)\.(\w+)`", ways.partition("## Rules")[0])
    core = {path: path.read_text("utf-8") for path in (ROOT / "firmware").rglob("*.py")}
    assert len(names) > 10
    for owner, name in names:
        homes = [text for path, text in core.items() if path.stem == owner or f"class {owner}" in text]
        assert re.search(rf"(def |self\.){name}\b", "".join(homes)), (owner, name)


@pytest.mark.parametrize("page", ["dynamic", "proving", "static"])
def test_each_formulas_function_and_test_exist(page):
    text = (ROOT / "docs" / "formulas" / f"{page}.md").read_text("utf-8")
    functions = re.findall(r"`(flowcomp\w*\.[\w.]+)`", text)
    tests = re.findall(r"`(host_tests/\S+\.py)::(\w+)`", text)
    assert min(len(functions), len(tests)) > 20
    for name in functions:
        assert pkgutil.resolve_name(name) is not None
    for path, name in tests:
        tree = ast.parse((ROOT / path).read_text("utf-8"))
        assert name in {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}, (
            path,
            name,
        )
