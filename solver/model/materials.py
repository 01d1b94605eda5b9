"""Materials, and the steels that a bar may name without defining them."""

import re
from dataclasses import dataclass

from solver.model.tables import table
from solver.model.units import DENSITY, STRESS, Units


@dataclass(frozen=True)
class Material:
    E: float | None = None
    nu: float | None = None
    G: float | None = None
    fy: float | None = None
    fu: float | None = None
    density: float | None = None
    alpha: float | None = None


def steel_name(name: str) -> str | None:
    """The built-in steel that a name stands for. Letter case, spaces and a toughness suffix (S355J2) do not count."""
    plain = re.sub(r"[\s_-]", "", name).upper()
    plain = re.sub(r"(?<=^S\d{3})(JR|J0|J2|K2)?H?$", "", plain)
    return next((known for known in table("steels") if known.replace("-", "") == plain), None)


def built_in_steel(name: str, units: Units) -> Material | None:
    known = steel_name(name)
    if known is None:
        return None
    row = table("steels")[known]
    stresses = {key: units.convert(row[key], "MPa", STRESS) for key in ("E", "fy", "fu")}
    return Material(
        **stresses, nu=row["nu"], density=units.convert(row["density"], "kg/m3", DENSITY), alpha=row["alpha"]
    )
