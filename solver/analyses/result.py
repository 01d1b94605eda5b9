"""What an analysis returns. Results never change, and are never stored on the model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from solver.model.freedoms import FREEDOMS, INTERNAL_FORCES, NODE_LOADS

if TYPE_CHECKING:
    from solver.mechanics.frame import Frame
    from solver.mechanics.shapes import Shape
    from solver.mechanics.spans import Field
    from solver.model.arrays import Flags, Floats
    from solver.model.units import Units

RESULT_FORMAT = 1


@dataclass(frozen=True)
class Hinge:
    """A place that yields. The rotation has the sign of the moment there; the extension is positive in tension."""

    bar: str
    at: float
    xyz: tuple[float, ...]
    rotation: float
    extension: float


@dataclass(frozen=True)
class LoadResult:
    """The answer for one load case or combination, in the form that every analysis shares and the scene draws."""

    load_factor: float
    lower_bound: float
    upper_bound: float
    hinges: tuple[Hinge, ...]
    factors: Mapping[str, float]  # of the cases that were applied, before the load factor
    slack: tuple[str, ...]
    notes: tuple[str, ...]  # what a reader of the diagrams must know
    frame: Frame = field(repr=False)
    shape: Shape = field(repr=False)
    forces: Field = field(repr=False)
    reactions: Floats = field(repr=False)
    supported: Flags = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        names = self.frame.node_names
        ends, (least, greatest) = self.forces.at_ends(), self.forces.extremes()
        columns = [_rows(values, INTERNAL_FORCES) for values in (ends[:, 0], ends[:, 1], least, greatest)]
        reactions = zip(names, _rows(self.reactions, NODE_LOADS), self.supported, strict=True)
        return {
            "load_factor": self.load_factor,
            "lower_bound": self.lower_bound,
            "upper_bound": self.upper_bound,
            "hinges": [vars(hinge) | {"xyz": list(hinge.xyz)} for hinge in self.hinges],
            "slack": list(self.slack),
            "mechanism": dict(zip(names, _rows(self.shape.nodes, FREEDOMS), strict=True)),
            "reactions": {name: row for name, row, supported in reactions if supported},
            "bars": {
                name: {"start": start, "end": end, "min": low, "max": high}
                for name, start, end, low, high in zip(self.frame.bar_names, *columns, strict=True)
            },
        }


@dataclass(frozen=True)
class Result:
    analysis: str
    units: Units
    warnings: tuple[str, ...]
    results: Mapping[str, LoadResult]

    def to_dict(self) -> dict[str, Any]:
        """The content of the result file."""
        return {
            "format": RESULT_FORMAT,
            "analysis": self.analysis,
            "units": dict(vars(self.units)),
            "warnings": list(self.warnings),
            "results": {name: result.to_dict() for name, result in self.results.items()},
        }


def _rows(values: Floats, names: tuple[str, ...]) -> list[dict[str, float]]:
    return [dict(zip(names, row, strict=True)) for row in (values + 0.0).tolist()]
