"""What every reader returns."""

from dataclasses import dataclass, field

from solver.model.findings import Finding
from solver.model.model import Model


@dataclass
class Reading:
    model: Model
    findings: list[Finding] = field(default_factory=list)
    displacements: dict[str, tuple[float, ...]] = field(default_factory=dict)  # a deformed shape that came with it
