"""What a layer's name means."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any, Literal

from solver.model.loads import DEFAULT_CASE
from solver.model.materials import steel_name
from solver.model.sections import catalogue

Role = Literal["member", "nodes", "support", "hinges", "load", "settings", "result", "none"]


def _meaning(**spellings: str) -> dict[str, Any]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


_ROLES = _meaning(
    load="LOAD LOADS CARGA CARGAS",
    support="SUPPORT SUPPORTS APOIO APOIOS",
    hinges="HINGE HINGES ROTULA ROTULAS",
    nodes="NODE NODES NOS",
    settings="SETTING SETTINGS",
)
_KINDS = _meaning(
    cable="CABLE CABLES CABO CABOS",
    truss="TRUSS TRUSSES TRELICA TRELICAS",
    beam="BAR BARS BEAM BEAMS COLUMN COLUMNS BARRA BARRAS VIGA VIGAS PILAR PILARES",
)
_SUPPORTS = _meaning(
    fixed="FIXED ENGASTE ENGASTES ENGASTADO",
    pinned="PINNED PIN FIXO FIXOS",
    roller="ROLLER ROLLERS MOVEL MOVEIS",
)
_WORD = re.compile(r"[^_\-\s$|]+")
_STRENGTH = re.compile(r"(MP|NP)(\d{1,12}(?:[.,]\d+)?)")


@dataclass(frozen=True)
class Meaning:
    role: Role
    bar: dict[str, Any] = field(default_factory=dict)  # kind, section and material, whatever the role
    section: dict[str, Any] = field(default_factory=dict)  # the keys of a section named like MP30
    unknown: tuple[str, ...] = ()  # words that look like a section or a steel, but are none
    support: str | None = None
    case: str = DEFAULT_CASE


def plain(text: str) -> str:
    """Upper case, without accents."""
    return "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char)).upper()


def meaning_of(layer: str) -> Meaning:
    matches = list(_WORD.finditer(layer))
    words = [plain(match[0]) for match in matches]
    if words[:1] == ["RESULT"]:
        return Meaning("result")
    bar, section, unknown = _properties(words)
    for index, word in enumerate(words):
        if word in _ROLES:
            support = next((_SUPPORTS[other] for other in words if other in _SUPPORTS), None)
            case = layer[matches[index + 1].start() :].strip() if index + 1 < len(words) else DEFAULT_CASE
            return Meaning(_ROLES[word], bar, section, unknown, support, case)
    is_member = "section" in bar or any(word in _KINDS for word in words)
    misspelt = bool(unknown) and catalogue.looks_like_a_section(unknown[0])
    return Meaning("member" if is_member or misspelt else "none", bar, section, unknown)


def _properties(words: list[str]) -> tuple[dict[str, Any], dict[str, Any], tuple[str, ...]]:
    bar: dict[str, Any] = {}
    strengths, unknown = {}, []
    kinds = {_KINDS.get(word) for word in words}
    if kind := next((kind for kind in ("cable", "truss") if kind in kinds), None):
        bar["kind"] = kind
    rest = list(words)
    while rest:
        for count in range(min(len(rest), 6), 0, -1):  # a name may be split into words: HE 240 A
            if any(a[-1].isdigit() and b[0].isdigit() for a, b in zip(rest[: count - 1], rest[1:count], strict=True)):
                joined = "-".join(rest[:count]) if count == 2 and rest[0][0] == "A" else ""  # only A572-50
            else:
                joined = "".join(rest[:count])
            if (strength := _STRENGTH.fullmatch(joined)) and float(strength[2].replace(",", ".")):
                strengths[strength[1].title()] = float(strength[2].replace(",", "."))
            elif (entry := catalogue.find(joined)) and "section" not in bar:
                bar["section"] = entry.name
            elif (steel := steel_name(joined)) and "material" not in bar:
                bar["material"] = steel
            else:
                continue
            break
        else:
            if catalogue.looks_like_a_section("".join(rest[: 1 + rest[0].isalpha()])) or re.fullmatch(
                r"S\d{3}", rest[0]
            ):
                unknown.append("".join(rest[: 1 + rest[0].isalpha()]))
        del rest[:count]
    section = bar.get("section")
    if strengths:
        named = [f"{key.upper()}{value:.15g}" for key, value in strengths.items()]
        bar["section"] = "_".join([section, *named] if section else named)
    return bar, strengths | ({"catalog": section} if strengths and section else {}), tuple(unknown)
