"""Reads load texts such as `Fx=20 kN; qy=0..-12`. They are data, and are never evaluated."""

import re
from collections.abc import Iterable
from typing import Any

from solver.model.errors import InputError, suggest
from solver.model.freedoms import FREEDOMS, LINE_LOADS
from solver.model.keys import LOAD_DIMENSIONS
from solver.model.units import LENGTH, NUMBER, Units, split_quantity

NAMES = LOAD_DIMENSIONS | dict.fromkeys((*FREEDOMS[:3], "from", "to"), LENGTH)
NAMES |= dict.fromkeys((*FREEDOMS[3:], "temperature", "gradient", "self_weight"), NUMBER)
_MOST_CHARACTERS = 2000
_ASSIGNMENT = re.compile(r"(self[ _-]?weight|(?<![^\W\d])[^\W\d]+)\s*=", re.IGNORECASE)
_HISTORY = re.compile(r"\bhistory\s*=\s*([^\s;]+)\s*;?", re.IGNORECASE)
_AXES = re.compile(r"\(?\b(local|projected|global)\b\)?", re.IGNORECASE)


def parse_load(text: str) -> dict[str, Any]:
    """The keys of a load, in kN and m."""
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"a load text may have {_MOST_CHARACTERS} characters at most.")
    histories, text = _HISTORY.findall(text), _HISTORY.sub(" ", text)
    if len(histories) > 1:
        raise InputError("give loads with different histories as separate texts.")
    axes = {word.lower() for word in _AXES.findall(text)}
    before, *parts = _ASSIGNMENT.split(_AXES.sub(" ", text))
    if before.strip() or not parts:
        raise InputError("write a load as Fx=20 kN, Mz=5 or qy=-10 kN/m, and keep notes on another layer.")
    if len(axes) > 1:
        raise InputError("give loads in different axes as separate texts.")
    found = parse_values(zip(parts[::2], parts[1::2], strict=True))
    found |= {"history": histories[0].rstrip(",")} if histories else {}
    return found | ({"axes": axes.pop()} if axes else {})


def load_name(word: str) -> str:
    return re.sub(r"^self[ _-]?weight$", "self_weight", word.strip().lower())


def parse_values(pairs: Iterable[tuple[str, str]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for word, text in pairs:
        name = load_name(word)
        if name in ("prestress", "mass"):
            raise InputError(f"a {name} is no load. Put this text on a layer {name.upper()}.")
        if name not in NAMES:
            raise InputError(f"'{word}' is not a load. {suggest(name, NAMES)}")
        if name in found:
            raise InputError(f"'{word}' is given twice: add the two up, or write two texts.")
        found[name] = _value(name, text.strip().rstrip(";, \t\n"))
    if found.keys() & {"from", "to"} and not found.keys() & set(LINE_LOADS):
        raise InputError("'from' and 'to' belong to a distributed load: add qx, qy or qz.")
    return found


def _value(name: str, text: str) -> float | tuple[float, ...]:
    ends = [split_quantity(part) for part in re.split(r"\.\.\.?|…", text)]
    if len(ends) > (2 if name in LINE_LOADS else 1):
        raise InputError(
            f"'{text}' cannot be the value of {name}: only qx, qy and qz may run from one value to another."
        )
    shared = ends[-1][1] or ends[0][1]
    try:
        values = tuple(Units().convert(value, unit or shared, NAMES[name]) for value, unit in ends)
    except InputError as error:
        raise InputError(f"in '{text}', {error}") from None
    return values if len(values) > 1 else values[0]
