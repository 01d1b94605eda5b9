"""What a layer's name means."""

import re
import unicodedata
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Literal

from solver.model.loads import DEFAULT_CASE
from solver.model.materials import steel_name
from solver.model.sections import catalogue

Role = Literal[
    "member", "nodes", "support", "hinges", "load", "prestress", "mass", "slider", "settings", "result", "none"
]


def _meaning(**spellings: str) -> dict[str, Any]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


_ROLES = _meaning(
    load="LOAD LOADS CARGA CARGAS",
    support="SUPPORT SUPPORTS APOIO APOIOS",
    hinges="HINGE HINGES ROTULA ROTULAS",
    nodes="NODE NODES NOS",
    settings="SETTING SETTINGS",
    prestress="PRESTRESS PROTENSAO",
    mass="MASS MASSES MASSA MASSAS",
    slider="SLIDER SLIDERS DESLIZANTE DESLIZANTES",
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
_SLIDERS = _meaning(prismatic="PRISMATIC PRISMATICA PRISMATICO", cylindrical="CYLINDRICAL CILINDRICA CILINDRICO")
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
    slider: str | None = None


def plain(text: str) -> str:
    """Upper case, without accents."""
    return "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char)).upper()


def meaning_of(layer: str) -> Meaning:
    matches = list(_WORD.finditer(layer))
    words = [plain(match[0]) for match in matches]
    if words[:1] == ["RESULT"]:
        return Meaning("result")
    bar, section, unknown = _properties(words)
    is_member = "section" in bar or any(word in _KINDS for word in words)
    for index, word in enumerate(words):
        if word in _ROLES and not (is_member and _ROLES[word] in ("prestress", "mass", "slider")):
            support = next((_SUPPORTS[other] for other in words if other in _SUPPORTS), None)
            case = layer[matches[index + 1].start() :].strip() if index + 1 < len(words) else DEFAULT_CASE
            slider = next((_SLIDERS[other] for other in words if other in _SLIDERS), None)
            return Meaning(_ROLES[word], bar, section, unknown, support, case, slider)
    misspelt = bool(unknown) and catalogue.looks_like_a_section(unknown[0])
    return Meaning("member" if is_member or misspelt else "none", bar, section, unknown)


def _properties(words: list[str]) -> tuple[dict[str, Any], dict[str, Any], tuple[str, ...]]:
    """The keys of a bar, those of a section that the name itself defines, and the words that are not known."""
    kinds = {_KINDS[word] for word in words if word in _KINDS}
    found: dict[str, Any] = {"kind": min(kinds & {"cable", "truss"})} if kinds & {"cable", "truss"} else {}
    unknown, rest = [], list(words)
    while rest:
        for count in range(min(len(rest), 6), 0, -1):  # a name may be split into words: HE 240 A
            if (named := _named(rest[:count])) and named[0] not in found:
                found[named[0]] = named[1]
                break
        else:
            word = "".join(rest[: 1 + rest[0].isalpha()])
            if catalogue.looks_like_a_section(word) or re.fullmatch(r"S\d{3}", rest[0]):
                unknown.append(word)
        del rest[:count]
    section: dict[str, Any] = {key: found.pop(key) for key in ("Mp", "Np") if key in found}
    if section:
        names = [f"{key.upper()}{value:.15g}" for key, value in section.items()]
        if "section" in found:
            section["catalog"] = found["section"]
        found["section"] = "_".join([found["section"], *names] if "section" in found else names)
    return found, section, tuple(unknown)


def _named(words: list[str]) -> tuple[str, Any] | None:
    joined = "".join(words)
    if steel := steel_name(joined):
        return "material", steel
    if any(a[-1].isdigit() and b[0].isdigit() for a, b in pairwise(words)):  # MP30_2 is not MP302
        return None
    if (strength := _STRENGTH.fullmatch(joined)) and (value := float(strength[2].replace(",", "."))):
        return strength[1].title(), value
    entry = catalogue.find(joined)
    return ("section", entry.name) if entry else None
