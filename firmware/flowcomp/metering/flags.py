"""The bits that alarms, tickets and period records carry. They are stored, so they never change."""

from flowcomp.compat import const

# Conditions of a line. The first six are a failed input, replaced if there was anything to replace it.
TEMP = const(1 << 0)
PRESSURE = const(1 << 1)
DENSITY = const(1 << 2)
DENSITY_TEMP = const(1 << 3)
DENSITY_PRESSURE = const(1 << 4)
WATER = const(1 << 5)
OUT_OF_METHOD = const(1 << 6)
UNREDUCED = const(1 << 7)
AIR = const(1 << 8)
FLOW_RANGE = const(1 << 9)
MISMATCH = const(1 << 10)
LEAK = const(1 << 11)
RAW = const(1 << 12)
NO_FLOW = const(1 << 13)
NO_PERMISSIVE = const(1 << 14)
LOW_FLOW = const(1 << 15)
SHARED = const(1 << 16)
STUCK = const(1 << 17)
CREEP = const(1 << 18)
TOO_MUCH = const(1 << 19)
TOO_LITTLE = const(1 << 20)
UNFIT = const(1 << 21)
CONDITIONS = (
    "temp pressure density density_temp density_pressure water out_of_method unreduced air flow_range "
    "mismatch leak raw no_flow no_permissive low_flow shared stuck creep too_much too_little unfit"
)

# Why an input failed.
SILENT = const(1)
BROKEN = const(2)
SHORTED = const(3)
PROCESS_LIMIT = const(4)
OUT_OF_STANDARD = const(5)
NOT_ENTERED = const(6)
SATURATED = const(7)
DRIFTING = const(8)  # only on a ticket
# Also only on a ticket: when LOW_FLOW's product may have passed uncounted, if not in a dip of the flow.
LATE_START = const(9)
EARLY_END = const(10)
AT_RESTART = const(11)
FAULTS = (
    "none silent broken shorted process_limit out_of_standard not_entered saturated drifting "
    "late_start early_end at_restart"
)

# Why a valve was last told to shut.
BY_STOP = const(1)
BY_RESTART = const(2)
BY_POWER = const(3)
BY_PRESET = const(4)
BY_ALARM = const(5)
BY_STORAGE = const(6)
PAUSES = "none stop restart power preset alarm storage"

# Marks: what touched a batch or a period.
INTERRUPTED = const(1 << 0)
CLOCK_CHANGED = const(1 << 1)
CLOCK_UNSET = const(1 << 2)
PARAMETERS_CHANGED = const(1 << 3)
UNSEALED = const(1 << 4)
SUSPECT = const(1 << 5)
STALE = const(1 << 6)
FLOWING = const(1 << 7)
OVERFILL = const(1 << 8)
SHORT = const(1 << 9)
MARKS = (
    "interrupted clock_changed clock_unset parameters_changed unsealed suspect stale flowing overfill short"
)

# Alarms of the device itself.
NOT_SET_UP = const(1 << 0)
PARAMETERS_COPY = const(1 << 1)
PARAMETERS_OLDER = const(1 << 2)
PARAMETERS_LOST = const(1 << 3)
PARAMETERS_CHECK = const(1 << 4)
NEWER_FORMAT = const(1 << 5)
STATE_COPY = const(1 << 6)
STATE_LOST = const(1 << 7)
FILES = const(1 << 8)
FRAM = const(1 << 9)
CLOCK = const(1 << 10)
CODE = const(1 << 11)
SEAL = const(1 << 12)
RESTART = const(1 << 13)
CRASH = const(1 << 14)
POWER = const(1 << 15)
LOGIN = const(1 << 16)
ACCESS = const(1 << 17)
WIRING = const(1 << 18)
COMMAND = const(1 << 19)
JOB = const(1 << 20)
FRAM_CHANGED = const(1 << 21)
CLOCK_JUMP = const(1 << 22)
WEAR = const(1 << 23)
DEVICE_ALARMS = (
    "not_set_up parameters_copy parameters_older parameters_lost parameters_check newer_format state_copy "
    "state_lost files fram clock code seal restart crash power login access wiring command job "
    "fram_changed clock_jump wear"
)


def bits(mask: int) -> list[int]:
    return [1 << place for place in range(30) if mask >> place & 1]


def names(mask: int, vocabulary: str) -> list[str]:
    """`names(ticket["marks"], MARKS)`"""
    return [name for place, name in enumerate(vocabulary.split()) if mask >> place & 1]
