"""What a reader noticed: things mended, ignored or wrong."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")


@dataclass(frozen=True)
class Finding:
    """An error stops a solve, a warning travels with the result, a note is shown by `check` alone."""

    severity: Severity
    code: str
    message: str
    xyz: tuple[float, ...] | None = None  # in the model's units


def digest(findings: Iterable[Finding], severity: Severity, most: int = 3) -> list[str]:
    """The messages of one severity, with long runs of one kind cut to `most` and a count."""
    by_code: dict[str, list[str]] = {}
    for finding in findings:
        if finding.severity == severity:
            by_code.setdefault(finding.code, []).append(finding.message)
    lines = []
    for code, messages in by_code.items():
        if len(messages) > most + 1:
            rest = f"... and {len(messages) - most} more of the kind '{code}'; 'rotula check --json' lists them all."
            messages = [*messages[:most], rest]
        lines += messages
    return lines
