"""The code that an operator waits for most often. It is built for speed, and the rest for size."""

_EVERY_COMMAND = "console.catalog console.arguments console.choices parameters.units parameters.outlines"
_A_TICKET = (
    "console.commands.batch metering.batches metering.ticketing metering.ticket_error metering.verdict "
    "metering.batch_ticket metering.tickets metering.totals metering.printing metering.audit "
    "metering.flags parameters.assumed dates "
    "metrology.budget metrology.error_limit metrology.expansion metrology.net metrology.net_error "
    "storage.layout parameters.outlines_outline0 parameters.outlines_outline1 parameters.outlines_outline2 "
    "parameters.outlines_outline3 parameters.outlines_outline8"
)
_ITS_TEXT = "console.ticket_text console.batch_text console.verdict_text console.wording"
_LAB = (
    "console.commands.lab console.review parameters.draft parameters.kinds parameters.sections.product "
    "metering.changes metering.configuration"
)


def _modules(*groups: str) -> list[str]:
    return ["flowcomp." + name for group in groups for name in group.split()]


MODULES = _modules(_EVERY_COMMAND, _A_TICKET, _ITS_TEXT, _LAB)
PRINTING = _modules(_ITS_TEXT)  # most of their messages are shown each time
# Each begins a stage of a ticket, which needs little of the code before it.
PASSING = _modules(
    "console.commands.batch metering.ticketing metering.ticket_error metrology.net_error "
    "metering.batch_ticket console.batch_text"
)
