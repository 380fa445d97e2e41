"""The manual's tables that come from the code."""

from pathlib import Path

from flowcomp.console import catalog
from flowcomp.parameters.draft import fields
from flowcomp.parameters.settings import SECTIONS, declaration
from flowcomp_tools.manual import modbus
from flowcomp_tools.manual.markdown import table

MARK = "<!-- The rest of this page is written by `make docs`. -->"
_NEEDS = ("", "operator", "metrologist", "metrologist, seal")


def _parameters() -> str:
    lines = []
    for section, count in SECTIONS:
        names = f"`{section}1` to `{section}{count}`" if count > 1 else f"`{section}`"
        rows = [
            (
                f"`{field.parameter.name}`",
                field.parameter.help,
                field.parameter.unit,
                field.parameter.limits(),
                field.parameter.default,
                "sealed" if field.parameter.sealed else "",
            )
            for field in fields(section, 0)
        ]
        heading = ("Name", "Meaning", "Unit", "Range", "Default", "Sealed")
        lines += [f"## {declaration(section).TITLE}: {names}", "", *table(heading, *rows)]
    return "\n".join(lines)


def _commands() -> str:
    rows = [
        (f"`{f'{command.name} {command.usage}'.strip()}`", command.summary, _NEEDS[command.role])
        for module, _ in catalog.rows()
        for command in catalog.commands_of(module)
    ]
    return "\n".join(["## Commands", "", *table(("Command", "Does", "Needs"), *rows)])


PAGES = {"parameters.md": _parameters, "console.md": _commands, "modbus.md": modbus.tables}


def refreshed(page: Path) -> str:
    return page.read_text("utf-8").partition(MARK)[0] + MARK + "\n\n" + PAGES[page.name]()
