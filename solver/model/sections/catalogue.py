"""Sections by name: rolled ones from the data files, hollow, round and rectangular ones from the name itself."""

import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from solver.model.errors import suggest
from solver.model.tables import rows, table

_SIZE = r"(\d+(?:\.\d+)?)"
_FAMILY = re.compile(r"(IPE|HE[ABM]|UPN|UNP|CHS|SHS|RHS)\d|HE\d+[ABM]$|[WR]\d+X\d")


class Entry(NamedTuple):
    name: str
    shape: str
    dimensions: dict[str, float]  # mm


def find(name: str) -> Entry | None:
    """The section that a name stands for, in any letter case and spacing: `HE 240 A` is `HEA240`."""
    plain = _plain(name)
    return _rolled().get(plain) or _from_sizes(plain) or _by_rounded_mass(plain)


def looks_like_a_section(name: str) -> bool:
    return bool(_FAMILY.match(_plain(name)))


def rolled_names() -> list[str]:
    return list(dict.fromkeys(entry.name for entry in _rolled().values()))


def missing_section(name: str, defined: Iterable[str] = ()) -> str:
    hint = suggest(name, [*defined, *rolled_names()])
    if not hint.startswith("Did"):
        hint = "Define it under 'sections', or name one like IPE300, HEA240, W12x26, CHS114.3x5 or RHS200x100x8."
    return f"there is no section '{name}'. {hint}"


def _plain(name: str) -> str:
    plain = re.sub(r"[\s_-]", "", name).upper().replace("×", "X").replace(",", ".").replace("UNP", "UPN")
    return re.sub(r"\.0(?!\d)", "", re.sub(r"^HE(\d+)([ABM])$", r"HE\2\1", plain))


@cache
def _rolled() -> dict[str, Entry]:
    entries = [Entry(name, "I", row) for file in ("ipe", "he") for name, row in table(file).items()]
    entries += [Entry(name, "channel", row) for name, row in table("upn").items()]
    wide = {name: {key: 25.4 * inches for key, inches in row.items()} for name, row in table("w_inch").items()}
    entries += [Entry(name, "I", dimensions) for name, dimensions in wide.items()]
    entries += [Entry(name, "I", wide[row["inch_name"]]) for name, row in rows("w_metric").items()]
    by_name = {_plain(entry.name): entry for entry in entries}
    short = {re.sub(r"^(W\d+)X\d+X", r"\1X", name): entry for name, entry in by_name.items()}  # W310x165x52, W310x52
    return by_name | short


def _by_rounded_mass(plain: str) -> Entry | None:
    """Some tables round a metric W's mass: W310x39 is W310x38.7."""
    match = re.fullmatch(r"(W\d{3}X)(\d+)", plain)
    if not match:
        return None
    tenths = (f"{match[1]}{int(match[2]) + tenth / 10:.1f}" for tenth in range(-5, 6))
    return next((_rolled()[name] for name in tenths if name in _rolled()), None)


def _from_sizes(plain: str) -> Entry | None:
    if (round_bar := re.fullmatch(rf"RD{_SIZE}", plain)) and 0 < (size := float(round_bar[1])) < 1e6:
        return Entry(f"RD{size:g}", "circle", {"d": size})
    match = re.fullmatch(rf"(CHS|SHS|RHS|R){_SIZE}X{_SIZE}(?:X{_SIZE})?", plain)
    if not match:
        return None
    family, sizes = match[1], [float(size) for size in match.groups()[1:] if size]
    name = family + "x".join(f"{size:g}" for size in sizes)
    if not all(0 < size < 1e6 for size in sizes):
        return None
    if family == "R" and len(sizes) == 2:
        return Entry(name, "rectangle", {"b": sizes[0], "h": sizes[1]})
    if family == "CHS" and len(sizes) == 2:
        return Entry(name, "tube", {"d": sizes[0], "t": sizes[1]})
    if (family == "SHS" and sizes[0] == sizes[-2]) or (family == "RHS" and len(sizes) == 3):
        t = sizes[-1]  # corner radii of hot-finished sections
        return Entry(name, "box", {"h": sizes[0], "b": sizes[-2], "t": t, "r": 1.5 * t, "r_inner": t})
    return None
