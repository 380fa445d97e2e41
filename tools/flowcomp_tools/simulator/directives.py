"""Lines that begin with `!`: they act on the plant, the board or time, and never reach the device."""

from flowcomp.text import quoted
from flowcomp_tools.errors import ToolError
from flowcomp_tools.simulator import changes
from flowcomp_tools.simulator.device import Device
from flowcomp_tools.simulator.durations import duration_ms

HELP = """\
!flow M3_PER_HOUR [LINE]   set the flow, of line 1 unless another is given
!seal open|closed          move the seal switch
!wait TIME                 let time pass at full speed: !wait 10 min
!set NAME=VALUE…           change the plant or the board: !set line1.temp=25 loop1.fault=open
!ramp TIME NAME=VALUE…     the same, gradually: !ramp 30s line1.flow=0
!cut [TIME]                cut the power without warning
!show [PART]               the plant's true values, or a part's settings: !show line1
!quit                      end the simulator, as Ctrl-D does
!!TEXT                     send !TEXT to the device"""


class Quit(Exception):
    pass


def obey(device: Device, line: str, by_hand: list[changes.Change]) -> None:
    """`line` is what follows the `!`. The changes that it makes are added to `by_hand`."""
    name, *words = line.split() or ["help"]
    where = f"!{name}"
    ramp_ms = 0
    settings: list[str] = []
    match name.lower(), words:
        case "help", _:
            device.screen.note(HELP)
        case "quit", []:
            raise Quit
        case "wait", [_, *_]:
            device.run(duration_ms(" ".join(words), where), None)
        case "cut", _:
            device.cut_power(duration_ms(" ".join(words) or 0, where), None)
        case "show", []:
            device.screen.note(truth(device))
        case "show", [part]:
            device.screen.note(changes.describe(device.board, part, where))
        case "seal", [position]:
            settings = [f"board.seal={position}"]
        case "flow", [flow, *number] if len(number) < 2:
            settings = [f"line{''.join(number) or 1}.flow={flow}"]
        case "set", [_, *_]:
            settings = words
        case "ramp", [time, _, *_]:
            ramp_ms, settings = duration_ms(time, where), words[1:]
        case _:
            usage = [row.partition("  ")[0] for row in HELP.split("\n") if row.startswith(f"{where} ")]
            if usage:
                raise ToolError(f"Usage: {usage[0]}")
            raise ToolError(f"There is no directive {quoted(where)}. Type !help.")
    if settings:
        wanted = changes.read_assignments(settings, where)
        changes.apply(device.board, wanted, ramp_ms, where)
        by_hand += wanted


def truth(device: Device) -> str:
    return "\n".join(
        f"line{number}: {line.flow:g} m³/h, {line.temp:g} °C, {line.pressure:g} MPa, "
        f"ρ15 {line.product()[1]:.2f} kg/m³; true totals {line.true_volume:.3f} m³, {line.true_mass:.3f} kg"
        for number, line in enumerate(device.board.plant.lines, 1)
    )
