"""The protocol as one self-contained page for A4: annexes А and Б of МП 0770."""

import re

from jinja2 import Environment
from markupsafe import Markup, escape

from flowcomp import VERSION
from flowcomp.console.proving import cells, input_table, protocol, result_tables, run_table
from flowcomp.metrology.proving import verdict
from flowcomp.metrology.proving.inputs import ACCEPTED
from flowcomp.metrology.proving.rounding import shown
from flowcomp.text import RUSSIAN, Text, render
from flowcomp_tools.proving import plot
from flowcomp_tools.proving.proving import Proving
from flowcomp_tools.templating import templates_of

_SUBSCRIPT = re.compile(r"_(\w+(?:[.,]\d\w*)?)")
_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_POINT_IN_QUANTITY = re.compile(r"(?<=\d)\.(?=\d+(?: %| °C| [тм]| от|\):))")  # and not in a clause's number


def _environment(language: str) -> Environment:
    def say(text: Text | str) -> Markup:
        """For the product's own wording only: a user's "_" is no subscript."""
        words = render(text, language)
        if language == RUSSIAN:
            words = _POINT_IN_QUANTITY.sub(",", words)
        return Markup(_SUBSCRIPT.sub(r"<sub>\1</sub>", str(escape(words))))

    def number(value: str) -> str:
        if not _NUMBER.fullmatch(value):
            return value
        return value.replace("-", "−").replace(".", "," if language == RUSSIAN else ".")

    environment = templates_of("flowcomp_tools.proving", language)
    environment.filters.update(say=say, number=number)
    environment.globals["t"] = lambda english, russian: say(Text(english, russian))
    return environment


def as_page(proving: Proving, language: str) -> str:
    setup, result = proving.setup, proving.result
    kept = [(run_table.run_cell(name), row) for name, row in proving.rows if row.run.status == ACCEPTED]
    excluded = [(name, row) for name, row in proving.rows if row.run.status != ACCEPTED]
    return (
        _environment(language)
        .get_template("protocol.html")
        .render(
            version=VERSION,
            details=proving.details,
            by_volume=setup.by_volume,
            titles=protocol,
            prover_rows=[input_table.prover_cells(setup, name) for name in sorted(setup.volumes)],
            instrument_row=input_table.instrument_cells(setup),
            service_row=input_table.service_cells(setup),
            condition_rows=[[name, *run_table.condition_cells(setup, row)] for name, row in kept],
            quantity_rows=[[name, *run_table.quantity_cells(setup, row)] for name, row in kept],
            excluded=[protocol.excluded_line(setup, name, row) for name, row in excluded],
            point_rows=[result_tables.point_cells(setup, point) for point in result.points],
            range_row=result_tables.range_cells(result),
            error_row=result_tables.error_cells(result),
            remarks=proving.notes + protocol.remarks(result),
            conclusion=verdict.conclusion(result),
            passed=verdict.passed(result),
            undecided=verdict.is_undecided(result),
            limit=verdict.limit_for(setup, setup.control).text(2),
            delta=shown("error", result.delta),
            flow_range=(shown("flow", result.flow_min), shown("flow", result.flow_max)),
            flow_unit=cells.flow_unit(setup),
            factor=cells.factor_cell(setup, "", result.factor),
            plot=plot.lay_out(proving),
            frame=plot,
        )
    )
