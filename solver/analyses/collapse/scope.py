"""What a collapse analysis cannot honour: each such key is refused, or named in a warning."""

from solver.analyses.load_sets import LoadSet
from solver.model.errors import InputError, some
from solver.model.loads import LineLoad, PointLoad, Settlement, ThermalLoad
from solver.model.model import Model


def check_scope(model: Model, sets: list[LoadSet]) -> list[str]:
    if model.sliders:
        raise InputError("sliders: a collapse analysis cannot follow a sliding joint. Use a support or a release.")
    if model.analysis.get("method") == "mechanisms":
        raise InputError("analysis/method: this version cannot combine mechanisms. Use 'auto'.")
    cases = {case for load_set in sets for case, factor in load_set.factors.items() if factor}
    loads = [load for load in model.loads if load.case in cases]
    bars = model.bars.items()
    on_trusses = [
        load for load in loads if isinstance(load, PointLoad | LineLoad) and model.bars[load.bar].kind != "beam"
    ]
    no_effect = "cannot change a rigid-plastic collapse load, and"
    remarks = {
        "Springs never yield, so those of supports {} act as rigid.": [
            node for node, support in model.supports.items() if any(support.springs.values())
        ],
        "Springs never yield, so those at the ends of bars {} act as rigid.": [
            name for name, bar in bars if any(any(end.values()) for end in bar.springs.values())
        ],
        f"Prestress {no_effect} was left out of bars {{}}.": [name for name, bar in bars if bar.prestress],
        f"Settlements {no_effect} were left out at nodes {{}}.": [
            load.node for load in loads if isinstance(load, Settlement)
        ],
        f"Temperatures {no_effect} were left out of bars {{}}.": [
            load.bar for load in loads if isinstance(load, ThermalLoad)
        ],
        "Masses load nothing: those at nodes {} were not used.": list(model.masses),
        "Loads grow in proportion, so the histories {} were not used.": list(model.histories),
        "Collapse needs no mesh, so the 'divisions' of bars {} were not used.": [
            name for name, bar in bars if bar.divisions
        ],
        "Loads across truss bars and cables go to their nodes: bending is not checked in bars {}.": [
            load.bar for load in on_trusses
        ],
    }
    return [text.format(some(list(dict.fromkeys(names)))) for text, names in remarks.items() if names]
