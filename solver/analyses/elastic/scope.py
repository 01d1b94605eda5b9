"""The loads that an elastic analysis runs, and what it cannot honour."""

import numpy as np

from solver.analyses.elastic.structure import Applied, Elastic
from solver.analyses.load_sets import LoadSet, load_sets, unapplied_loads
from solver.analyses.remarks import (
    UNUSED_MASSES,
    static_remarks,
    unused_gradients,
    weightless_masses,
    worded,
)
from solver.model.errors import InputError
from solver.model.model import Model


def prepare(
    model: Model, constant: bool = False, meshed: tuple[str, ...] = ("beam",)
) -> tuple[Elastic, list[LoadSet], list[str]]:
    """`constant` says whether that setting counts, and `meshed` which kinds of bar are divided."""
    elastic = Elastic(model)
    return elastic, *loads_and_warnings(elastic, constant, meshed)


def loads_and_warnings(
    elastic: Elastic, constant: bool, meshed: tuple[str, ...], has_inertia: bool = False
) -> tuple[list[LoadSet], list[str]]:
    model = elastic.model
    sets = load_sets(model, constant)
    if not sets and constant:
        raise InputError("there is no load to grow. Add one, or name fewer cases under 'constant'.")
    sets = sets or [LoadSet("default", {}, {})]
    remarks = static_remarks(model, sets, meshed) | unused_gradients(model)
    if has_inertia:
        remarks |= {UNUSED_MASSES: []} | weightless_masses(model, sets)
    if model.plane:
        skew = np.abs(elastic.frame.axes[:, 1:] * ~elastic.frame.moving[:3]).sum(axis=-1).min(axis=1) > 1e-9
        skew |= elastic.rigidities.compliance[:, 4, 5] != 0
        text = (
            "Bars {} are not symmetric about the frame's plane, and would bend out of it if they were not held in it."
        )
        remarks[text] = [
            name for name, is_skew in zip(model.bars, skew & elastic.frame.is_beam, strict=True) if is_skew
        ]
    return sets, worded(remarks) + unapplied_loads(model, sets)


def review(model: Model, constant: bool = False, meshed: tuple[str, ...] = ("beam",)) -> list[str]:
    elastic, sets, warnings = prepare(model, constant, meshed)
    for load_set in sets:
        Applied(elastic, elastic.whole, load_set.name, load_set.factors)
    return warnings
