"""What a result must say about how it was measured. Tickets store the sum of these bits."""

from flowcomp.compat import const

UNSETTLED = const(0x001)
HEIGHT_MOVED = const(0x002)
SCATTERED = const(0x004)
GRADE_TEMP = const(0x008)
GRADE_DENSITY = const(0x010)
GRADE_BALLAST = const(0x020)
AIR_TEMP = const(0x040)
LOW_PRESSURE = const(0x080)
OWN_BETA = const(0x100)
BELOW_TRADE = const(0x200)
ROOF_LANDING = const(0x400)
WATER_ONCE = const(0x800)

NOT_FOR_TRADE = const(BELOW_TRADE | ROOF_LANDING)

SETTLING_MINUTES = const(120)  # ГОСТ Р 8.788, 6.3 and 7.2
