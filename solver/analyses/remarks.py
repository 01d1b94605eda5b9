"""What no static analysis can honour. A remark is a sentence with a gap, and the names that fill it."""

from solver.analyses.load_sets import LoadSet
from solver.model.errors import InputError, some
from solver.model.loads import LineLoad, Load, PointLoad
from solver.model.model import Model

Remarks = dict[str, list[str]]
UNUSED_MASSES = "Masses load nothing: those at nodes {} were not used."


def applied_loads(model: Model, sets: list[LoadSet]) -> list[Load]:
    cases = {case for load_set in sets for case, factor in load_set.factors.items() if factor}
    return [load for load in model.loads if load.case in cases]


def static_remarks(model: Model, sets: list[LoadSet], meshed: tuple[str, ...] = ()) -> Remarks:
    """`meshed` are the kinds of bar that the analysis divides."""
    if model.sliders:
        raise InputError("sliders: this analysis cannot follow a sliding joint. Use a support or a release.")
    on_bars = [load.bar for load in applied_loads(model, sets) if isinstance(load, PointLoad | LineLoad)]
    return {
        UNUSED_MASSES: list(model.masses),
        "Loads are static, so the histories {} were not used.": list(model.histories),
        "No mesh is needed there, so the 'divisions' of bars {} were not used.": [
            name for name, bar in model.bars.items() if bar.divisions and bar.kind not in meshed
        ],
        "Loads across truss bars and cables go to their nodes: bending is not checked in bars {}.": [
            name for name in on_bars if model.bars[name].kind not in ("beam", *meshed)
        ],
    }


def worded(remarks: Remarks) -> list[str]:
    return [text.format(some(list(dict.fromkeys(names)))) for text, names in remarks.items() if names]
