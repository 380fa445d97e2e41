"""A command's results, gathered once and printed as aligned text or as JSON."""

from flowcomp.fixed import Fixed
from flowcomp.metrology.error_limit import Budget
from flowcomp.metrology.liquid import Liquid
from flowcomp_tools.output import print_rows, to_json

METHOD_NAMES = {"d1250": "ASTM D1250 by МИ 3241", "r50": "Р 50.2.076", "mp0770": "МП 0770, annex В"}
BASE_NAMES = {"15": "15 °C", "20": "20 °C", "60F": "60 °F"}


class Worksheet:
    def __init__(self) -> None:
        self.values: dict[str, object] = {}
        self.rows: list[tuple[str, str]] = []
        self.warnings: list[str] = []

    def add(self, key: str, label: str, value: Fixed, places: int, unit: str = "") -> None:
        self.values[key] = value
        self.rows.append((label, f"{value.text(places)} {unit}"))

    def mass(self, key: str, label: str, value: Fixed) -> None:
        self.add(key, label, value.rounded(0), 0, "kg")

    def word(self, key: str, label: str, value: str) -> None:
        self.values[key] = value
        self.rows.append((label, value))

    def warn_about(self, liquid: Liquid, *pressures: Fixed) -> None:
        if liquid.in_gap:
            self.warnings.append(
                "This density falls between two bands of the method's table. The base density is their edge,"
                " with the expansion coefficient that gives the measured density."
            )
        if min(pressures) < 0:
            self.warnings.append("A gauge pressure below zero counts as zero.")

    def budget(self, title: str, budget: Budget, prefix: str = "") -> None:
        self.values |= {
            f"{prefix}error_percent": budget.limit,
            f"{prefix}permitted_percent": budget.permitted,
            f"{prefix}within_limit": budget.within,
            f"{prefix}error_formula": budget.formula,
            f"{prefix}error_terms": {key: percent for key, _, percent in budget.terms},
        }
        verdict = f"{'within' if budget.within else 'OUTSIDE'} the permitted {budget.permitted} %"
        self.rows.append((title, f"±{budget.limit.text(3)} % by {budget.formula}, {verdict}"))
        total = sum((percent**2 for _, _, percent in budget.terms), Fixed(0))
        for _, label, percent in budget.terms:
            share = f"  {(100 * percent**2 / total).text(0):>3} % of the sum of squares" if total else ""
            self.rows.append((f"  {label}", f" {percent.text(3)} %{share}"))

    def print(self, as_json: bool) -> None:
        if as_json:
            print(to_json({**self.values, "warnings": self.warnings}))
        else:
            print_rows(self.rows + [("Warning", text) for text in self.warnings])
