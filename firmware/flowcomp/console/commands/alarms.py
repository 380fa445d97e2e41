"""The present alarms."""

from flowcomp.compat import TYPE_CHECKING
from flowcomp.console.alarm_wording import alarm
from flowcomp.console.dialog import ANYONE, OPERATOR, Commands
from flowcomp.metering import flags
from flowcomp.text import Text, pad

if TYPE_CHECKING:
    from flowcomp.console.dialog import Arguments, Steps
    from flowcomp.console.session import Session

COMMANDS = Commands()


@COMMANDS.add(
    "alarms", ANYONE, "", "Active and unacknowledged alarms", "Действующие и неквитированные аварии"
)
def alarms(session: "Session", args: "Arguments") -> "Steps":
    station = session.station
    count = 0
    for source in range(len(station.lines) + 1):
        stream = station.lines[source - 1].stream if source else None
        for bit in flags.bits(station.alarms.shown(source)):
            count += 1
            active = station.alarms.active[source] & bit
            if not active:
                state = "past", "было"
            elif station.alarms.latched[source] & bit:
                state = "ACTIVE", "АВАРИЯ"
            else:
                state = "active, seen", "квитировано"
            name = flags.names(bit, flags.CONDITIONS if source else flags.DEVICE_ALARMS)[0]
            fault = flags.FAULTS.split()[stream.input_of(bit)[0]] if stream and active else None
            yield Text(pad(state[0], 14) + "{}", pad(state[1], 14) + "{}", alarm(source, name, fault))
    if not count:
        yield Text("No alarms.", "Аварий нет.")


@COMMANDS.add("ack", OPERATOR, "", "Acknowledge the alarms", "Квитировать аварии")
def acknowledge(session: "Session", args: "Arguments") -> "Steps":
    yield Text("Acknowledged: {}.", "Квитировано: {}.", session.station.alarms.acknowledge(session.who))
