"""Collects findings about a drawing. Places stay in drawing coordinates until the unit is known."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from dxfbridge.items import Item
from solver.model.arrays import Floats
from solver.model.errors import InputError
from solver.model.findings import SEVERITIES, Finding, Severity

_ROUTINE = ("duplicate", "overlap", "zero-length", "crossing")


class Log:
    def __init__(self, findings: list[Finding]) -> None:
        self._findings = list(findings)

    def add(self, severity: Severity, code: str, text: str, item: Item | None = None, at: Floats | None = None) -> None:
        xyz = tuple(at.tolist()) if at is not None else item.points[0] if item and item.points else None
        self._findings.append(Finding(severity, code, f"{item.place}: {text}" if item else text, xyz))

    @contextmanager
    def refusals(self, code: str, item: Item | None = None, lead: str = "") -> Iterator[None]:
        """Turns a refusal into a finding, so that reading goes on and every fault is reported at once."""
        try:
            yield
        except InputError as error:
            self.add("error", code, f"{lead}{error}", item)

    def findings(self, to_model: float) -> list[Finding]:
        """The worst first, with their places in the model's unit."""
        found = sorted(
            dict.fromkeys(self._findings), key=lambda each: (SEVERITIES.index(each.severity), each.code in _ROUTINE)
        )
        return [replace(each, xyz=each.xyz and tuple(value * to_model for value in each.xyz)) for each in found]
