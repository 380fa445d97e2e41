"""The manual's tables that come from the code."""

from itertools import groupby
from pathlib import Path

from flowcomp.console import catalog
from flowcomp.parameters.draft import fields
from flowcomp.parameters.kinds import NONE, Parameter
from flowcomp.parameters.settings import SECTIONS, declaration
from flowcomp_tools.manual import modbus
from flowcomp_tools.manual.markdown import table

MARK = "<!-- The rest of this page is written by `make docs`. -->"


def _range(parameter: Parameter) -> str:
    limits = str(parameter.limits()).replace(" | ", ", ")
    return f"{limits} {parameter.unit}".strip()


def _section(parameters: list[Parameter]) -> list[str]:
    """Neighbours that differ only in name, as a certificate's coefficients do, share a row."""

    def cells(parameter: Parameter) -> tuple[str, ...]:
        meaning = str(parameter.help).removesuffix(" " + parameter.name.upper())
        return meaning, _range(parameter), "" if parameter.default == NONE else parameter.default

    rows = []
    for shared, alike in groupby(parameters, cells):
        rows.append((", ".join(f"`{each.name}`" for each in alike), *shared))
    return table(("Name", "Meaning", "Range", "Default"), *rows)


def _parameters() -> str:
    lines = []
    for section, count in SECTIONS:
        names = f"`{section}1` to `{section}{count}`" if count > 1 else f"`{section}`"
        parameters = [field.parameter for field in fields(section, 0)]
        free = ", ".join(f"`{each.name}`" for each in parameters if not each.sealed)
        sealing = f"Not sealed: {free}." if free else "All are sealed."
        lines += [f"## {declaration(section).TITLE}: {names}", "", sealing, "", *_section(parameters)]
    return "\n".join(lines)


def _commands() -> str:
    """Only their names: `help` has the rest."""
    rows = []
    for group, modules in groupby(catalog.rows(), lambda row: row[1]):
        commands = [command for module, _ in modules for command in catalog.commands_of(module)]
        if group:
            rows.append((group.capitalize(), ", ".join(f"`{each.name}`" for each in commands)))
    return "\n".join(table(("Group", "Commands"), *rows))


PAGES = {"parameters.md": _parameters, "console.md": _commands, "modbus.md": modbus.tables}


def refreshed(page: Path) -> str:
    return page.read_text("utf-8").partition(MARK)[0] + MARK + "\n\n" + PAGES[page.name]()
