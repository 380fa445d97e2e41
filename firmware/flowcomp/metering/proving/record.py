"""A proving as it is stored, both while it is under way and in the archive. See docs/developer/formats.md."""

from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.fixed import Fixed
from flowcomp.metering.tickets import require_known
from flowcomp.metrology.proving.inputs import Run, Setup
from flowcomp.storage.codec import decode, encode
from flowcomp.storage.layout import Layout

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

FORMAT = const(2)
HEAD = (
    "line started ended who marks version checksum station product meter_model meter_serial"
    " prover_model prover_serial factor:9 delta:6 passed incomplete"
)
SETUP = (
    "group diameter:3 wall:3 modulus:0 alpha:9 theta_sum:6 theta_volume:6 by_volume control by_calibration"
    " k_factor:9 factor_set:6 calibration_set:8 nominal_flow:6 zero_stability:6 zero_corrected temp_effect:6"
    " pressure_effect:6 pressure_corrected t_prover_error:6 t_density_error:6 density_error:6"
    " computer_error:6 t_min:6 t_max:6 p_min:6 p_max:6"
)
_RUN = Layout(
    "point status detectors seconds:4 pulses:4 t_in:3 t_out:3 t_density:3 t_meter:3"
    " p_in:4 p_out:4 p_density:4 p_meter:4 density:3"
)


def _filled(target: "Any", fields: "dict[str, Any]") -> "Any":
    for name, value in fields.items():
        setattr(target, name, value)
    return target


def pack_run(fields: "dict[str, Any]") -> bytes:
    return encode(_RUN.pack(fields))


def unpack_run(packed: bytes) -> Run:
    run: Run = _filled(Run(), _RUN.unpack(decode(packed)))
    return run


class Record:
    """The runs stay packed: one is unpacked at a time, since RAM would not hold them all."""

    def __init__(self, values: "list[Any]") -> None:
        require_known(values[0], FORMAT)
        self.values = values
        self.packed_runs: list[bytes] = values[4]  # point by point
        self.setup: Setup = _filled(Setup(), Layout(SETUP).unpack(values[2]))
        self.setup.as_first_released = values[0] == 1
        self.setup.volumes = {name: Fixed.from_scaled(volume, 8) for name, volume in values[3]}

    def head(self) -> "dict[str, Any]":
        return Layout(HEAD).unpack(self.values[1])

    def runs(self) -> "Iterator[Run]":
        for packed in self.packed_runs:
            yield unpack_run(packed)

    def place(self, index: int) -> tuple[int, int]:
        """A run's point and status, without unpacking it: each is one byte of four times its value."""
        packed = self.packed_runs[index]
        return packed[1] >> 2, packed[2] >> 2

    def set_status(self, index: int, status: int) -> None:
        values = decode(self.packed_runs[index])
        values[1] = status
        self.packed_runs[index] = encode(values)
