"""The steps of the check: put the lines in maintenance, make the points, and put them back."""

from collections.abc import Callable
from dataclasses import dataclass

from flowcomp.dates import time_text
from flowcomp.parameters.settings import SECTIONS, Settings
from flowcomp.text import Text
from flowcomp_tools.backup.transfer import read_settings
from flowcomp_tools.checks.computer import readings
from flowcomp_tools.checks.computer.plan import LinePlan
from flowcomp_tools.checks.computer.points import Points
from flowcomp_tools.checks.computer.protocol import Protocol, Row
from flowcomp_tools.checks.outcome import Outcome
from flowcomp_tools.checks.person import Person
from flowcomp_tools.checks.station import lines_in_use, loops_in_use, require_no_batch
from flowcomp_tools.downloads.fetch import fetch_snapshot
from flowcomp_tools.downloads.records import Values
from flowcomp_tools.errors import ToolError
from flowcomp_tools.usb.device import Device


@dataclass(frozen=True)
class Scope:
    """What the metrologist has chosen. None is all that is in use, or the check's own choice."""

    loops: list[int] | None
    lines: list[int] | None
    currents: list[float]
    hertz: list[int] | None
    pulses: int | None
    stated: list[tuple[Text, object]]  # for the heading: the instruments and the ambient conditions


def _chosen(kind: str, wanted: list[int] | None, in_use: list[int]) -> list[int]:
    for number in wanted or ():
        if number not in in_use:
            listed = ", ".join(map(str, in_use)) or "none"
            raise ToolError(f"{kind} {number} is not in use on the device. In use: {listed}.")
    return in_use if wanted is None else wanted


def _line_plan(settings: Settings, status: dict[str, str], number: int) -> LinePlan:
    products = [settings.section("product", index) for index in range(dict(SECTIONS)["product"])]
    name = status.get(f"Line {number}", "").split()
    named = [product for product in products if product["name"] and product["name"].split() == name]
    if len(named) != 1:
        raise ToolError(f"Line {number} needs a product, with a name that no other has. See `status`.")
    return LinePlan(settings, number, named[0])


def _heading(ident: dict[str, str], snapshot: Values, left_out: list[str]) -> list[tuple[Text, object]]:
    labels = (
        Text("Board", "Плата"),
        Text("Version", "Версия"),
        Text("Code SHA-256", "SHA-256 кода"),
        Text("Parameters CRC-32", "CRC-32 параметров"),
    )
    return [
        (Text("Station", "Узел учёта"), snapshot["station"] or ""),
        (Text("Device's time", "Время прибора"), time_text(snapshot["time"])),
        *((label, ident.get(label.english, "")) for label in labels),
        *([(Text("Not covered", "Не проверялись"), ", ".join(left_out))] if left_out else []),
    ]


def check_computer(
    device: Device, person: Person, scope: Scope, user: str, password: Callable[[], str]
) -> Protocol:
    settings, ident, status = read_settings(device), device.rows("ident"), device.rows("status")
    all_lines, all_loops = lines_in_use(settings), loops_in_use(device)
    loops, lines = _chosen("Input", scope.loops, all_loops), _chosen("Line", scope.lines, list(all_lines))
    if not (loops or lines):
        raise ToolError("There is nothing to check. Set the device up first, or choose an input or a line.")
    plans = [_line_plan(settings, status, number) for number in lines]
    flows = [(plan, plan.frequencies(scope.hertz)) for plan in plans]
    # All of them: lines share inputs, and the generator may be put on the wrong terminals.
    working = [number for number, values in all_lines.items() if not values["maintenance"]]
    _require_rest(device, ident, working)
    secret = password() if working else ""

    before = fetch_snapshot(device).values
    left_out = [f"line{n}" for n in all_lines if n not in lines] + [
        f"loop{n}" for n in all_loops if n not in loops
    ]
    protocol = Protocol(_heading(ident, before, left_out) + scope.stated)
    points = Points(device, person, settings, protocol)
    _set_maintenance(device, working, "on", user, secret)
    restored = False
    try:
        try:
            person.say(
                Text(
                    "All flow now goes to the maintenance totals.",
                    "Весь расход идёт в счётчики обслуживания.",
                )
            )
            for loop in loops:
                points.current_input(loop, scope.currents)
            for plan, frequencies in flows:
                for place, hertz in enumerate(frequencies, 1):
                    share = place / (len(frequencies) + 1)
                    points.flow(
                        plan, hertz, scope.pulses or plan.pulses(hertz), share, ident["Board"] != "esp32"
                    )
            _compare_totals(protocol, before, fetch_snapshot(device).values)
            protocol.finished = True
        except KeyboardInterrupt:
            pass  # the points so far are printed
        _restore(device, person, working, user, secret)
        restored = True
        protocol.heading.append(_change_counter(before, fetch_snapshot(device).values))
    except KeyboardInterrupt:
        pass
    except ToolError as error:
        person.say(error)
    finally:
        if working and not restored:
            protocol.left_in_maintenance = True
            person.say(_still_in_maintenance(working))
    return protocol


def _require_rest(device: Device, ident: dict[str, str], working: list[int]) -> None:
    require_no_batch(device)
    if working and ident.get("Seal") != "open":
        raise ToolError("The lines must go into maintenance, which is sealed. Open the seal switch first.")
    if flowing := working and readings.flowing(device, working):
        raise ToolError(
            f"Line {flowing[0]} has flow, which would miss its totals. Stop it, then run this again."
        )


def _set_maintenance(device: Device, lines: list[int], state: str, user: str, secret: str) -> None:
    if lines:
        with device.logged_in(user, secret):
            for number in lines:
                device.run(f"set line{number}.maintenance {state}")
            device.run("apply yes")


def _restore(device: Device, person: Person, working: list[int], user: str, secret: str) -> None:
    """Only once the person says so and the pulses have stopped: they would be someone's product."""
    request = Text(
        "Take the generator and the calibrator off, and put the field wiring back.",
        "Отключите генератор и калибратор и верните полевые подключения.",
    )
    person.must(request)
    while flowing := working and readings.flowing(device, working):
        person.must(
            Text("Line {} still has pulses. {}", "На линии {} ещё есть импульсы. {}", flowing[0], request)
        )
    _set_maintenance(device, working, "off", user, secret)


def _still_in_maintenance(lines: list[int]) -> Text:
    return Text(
        "\nThe lines are STILL IN MAINTENANCE. Put the field wiring back, log in, and type:\n{}",
        "\nЛинии ОСТАЛИСЬ В ОБСЛУЖИВАНИИ. Верните полевые подключения, войдите и введите:\n{}",
        "".join(f"  set line{number}.maintenance off\n" for number in lines) + "  apply",
    )


def _compare_totals(protocol: Protocol, before: Values, after: Values) -> None:
    old, new = (sum(line["totals"]["pulses"].scaled(0) for line in each["lines"]) for each in (before, after))
    name = Text("Pulses added by the check", "Добавлено импульсов при проверке")
    outcome = Outcome.PASSED if new == old else Outcome.FAILED
    protocol.section(Text("The station's totals", "Счётчики узла")).rows.append(
        Row(name, outcome, 0, new - old)
    )


def _change_counter(before: Values, after: Values) -> tuple[Text, object]:
    counts = before["sealed_changes"], after["sealed_changes"]
    return Text("Change counter", "Счётчик изменений"), Text(
        "{} before, {} after", "до {}, после {}", *counts
    )
