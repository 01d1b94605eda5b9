"""The drawing's length unit, and the distance within which ends are merged."""

import math
from dataclasses import dataclass
from typing import Any

from dxfbridge.log import Log
from solver.model.units import LENGTHS
from solver.model.wireframe import usual_tolerance

HEADER_CODES = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m"}
_PLAUSIBLE = (0.5, 2000.0)  # m across
_TYPICAL = 15.0


@dataclass(frozen=True)
class Scale:
    unit: str
    diagonal: float  # this and the tolerance are in the drawing's unit
    tolerance: float
    tolerance_given: bool

    @property
    def metres(self) -> float:
        return LENGTHS[self.unit]

    @property
    def near(self) -> float:
        """What is closer than this was probably meant to touch."""
        return max(self.diagonal / 500, self.tolerance)

    def show(self, length: float) -> str:
        return (
            f"{length * self.metres * 1000:.3g} mm"
            if length * self.metres < 0.9995
            else f"{length * self.metres:.4g} m"
        )


def choose_scale(general: dict[str, Any], header_code: int, diagonal: float, log: Log) -> Scale:
    unit = _unit(general.get("units"), HEADER_CODES.get(header_code), diagonal, log)
    usual = usual_tolerance(diagonal, 0.001 / LENGTHS[unit])
    if "tolerance" not in general:
        return Scale(unit, diagonal, usual, False)
    size, in_metres = general["tolerance"]
    scale = Scale(unit, diagonal, max(size / LENGTHS[unit] if in_metres else size, 1e-9 * diagonal), True)
    if scale.tolerance > diagonal / 20 > 0:
        text = (
            f"a tolerance of {scale.show(scale.tolerance)} would merge whole members. Give a smaller one, such as 10mm."
        )
        log.add("error", "tolerance", text)
        return Scale(unit, diagonal, usual, False)
    log.add("note", "tolerance", f"Ends within {scale.show(scale.tolerance)} of each other are joined.")
    return scale


def _unit(stated: str | None, header: str | None, diagonal: float, log: Log) -> str:
    def plausible(unit: str) -> bool:
        return _PLAUSIBLE[0] <= diagonal * LENGTHS[unit] <= _PLAUSIBLE[1]

    def across(unit: str) -> str:
        return f"{diagonal * LENGTHS[unit]:.4g} m across"

    if not diagonal:
        return stated or header or "m"
    if stated:
        if not plausible(stated):
            log.add("warning", "units", f"In {stated} the structure is {across(stated)}. Is that the drawing's unit?")
        return stated
    if header and plausible(header):
        log.add("note", "units", f"The unit, {header}, is from the drawing's header. If it is wrong, give --units.")
        return header
    likely = min(
        ("m", "mm", "cm"), key=lambda unit: abs(math.log(diagonal * LENGTHS[unit] / _TYPICAL)) + (unit == "cm")
    )
    cause = f"its header says {header}, which makes the structure {across(header)}" if header else "it states none"
    log.add(
        "error",
        "units",
        f"the drawing's unit is not known: {cause}. In {likely} it would be {across(likely)}. "
        f"If that is right, give --units {likely}, or write 'units = {likely}' on a layer SETTINGS.",
    )
    return likely
