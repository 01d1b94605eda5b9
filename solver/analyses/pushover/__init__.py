"""Elastic-plastic analysis, hinge by hinge, up to the peak load. docs/plastic.md gives the method."""

from types import MappingProxyType

import numpy as np

from solver.analyses.collapse.strength import Strength
from solver.analyses.collapse.worst import worst_sections
from solver.analyses.elastic import scope
from solver.analyses.elastic.equilibrium import balance, checked_imbalance
from solver.analyses.elastic.meshing import overloaded_struts
from solver.analyses.elastic.structure import Elastic
from solver.analyses.load_sets import LoadSet
from solver.analyses.progress import Reporter
from solver.analyses.pushover.frame import LoadedFrame
from solver.analyses.pushover.path import EndlessError, follow_path
from solver.analyses.pushover.record import Record
from solver.analyses.pushover.result import MOST_STAGES, Pushover
from solver.analyses.pushover.steps import MOST_SLOPE, Step, Stepper
from solver.analyses.result import Forces, Hinge
from solver.mechanics.shapes import Shape
from solver.mechanics.spans import Field, N
from solver.model.arrays import norm
from solver.model.errors import InputError, NoAnswerError, some
from solver.model.model import Model

SETTINGS = ("constant", "interaction", "second_order")
MOST_BARS = 1000


def review(model: Model) -> list[str]:
    return _prepare(model)[3]


def analyse(model: Model, report: Reporter) -> tuple[dict[str, Pushover], list[str]]:
    elastic, strength, sets, warnings = _prepare(model)
    results = {}
    for index, load_set in enumerate(sets):
        results[load_set.name], found = _pushed(elastic, strength, load_set, report.part(index, len(sets)))
        warnings += found
    return results, warnings


def _prepare(model: Model) -> tuple[Elastic, Strength, list[LoadSet], list[str]]:
    if len(model.bars) > MOST_BARS:
        raise InputError(
            f"a pushover takes {MOST_BARS:,} bars at most. Use the type 'collapse', which gives its first-order peak."
        )
    elastic, sets, warnings = scope.prepare(model, constant=True, meshed=())
    strength = Strength(model, elastic.frame)
    return elastic, strength, sets, warnings + strength.warnings


def _pushed(elastic: Elastic, strength: Strength, load_set: LoadSet, report: Reporter) -> tuple[Pushover, list[str]]:
    second_order, name = bool(elastic.model.analysis.get("second_order")), load_set.name
    frame = LoadedFrame(elastic, load_set, second_order)
    alone = [
        balance(each, slack=np.zeros(len(frame.system.bar), dtype=bool)).cubics() for each in frame.loads
    ]  # or refuses
    field = strength.relative(frame.segments.bar, alone[0])
    field[elastic.frame.is_cable[frame.segments.bar] & (field[:, 0, 0] < 0)] *= -1
    used = float(worst_sections(strength, frame.segments.bar, field).used.max())
    never = NoAnswerError(
        f"the structure never collapses under load '{name}': no hinge forms, or too few. Give the sections a squash "
        "load 'Np' or a shape, and check where the loads act."
    )
    if used < 1e-12 * max(np.abs(alone[0][:, N]).max() * elastic.frame.size / strength.capacity.min(), 1e-280):
        raise never
    stepper, last = Stepper(frame, strength, second_order), None
    record, steps = Record(stepper), list[tuple[Step, int]]()
    try:
        for step, reached in follow_path(stepper, bool(alone[1].any()), 1 / used):
            report(1 - 0.98 ** len(steps), f"Load '{name}': factor {max(step.level, 0):.4g}")
            record.add(step, reached)
            steps.append((step, len(reached)))
            last = step
    except EndlessError:
        raise never from None
    if last is None or last.level < 0:
        raise NoAnswerError(
            f"the constant loads of '{name}' ({', '.join(load_set.constant)}) break the structure on "
            "their own. Strengthen it, or reduce them."
        )
    if last.level < 1e-5 / used:
        raise NoAnswerError(
            f"the structure is unstable under load '{name}': it carries none of it. Look for cables that go slack."
        )
    # Steps that creep on after the last hinge add displacement, and nothing else.
    final = next(
        (index for index, (step, new) in enumerate(steps) if new and step.level > last.level * (1 - 1e-6)),
        len(steps) - 1,
    )
    final = max([final, *(index for index, (_, new) in enumerate(steps) if new)])
    rising = (
        f"Load '{name}': the load still rises where bars have turned by {MOST_SLOPE} rad, past which second-order "
        "theory does not hold. The factor is that at this limit, and is no peak."
    )
    warnings = _struts(steps[final][0], name) + [rising] * (second_order and stepper.slope(last) > 0.95 * MOST_SLOPE)
    if 0 < stepper.unsettled / last.level - 1 < 1e-3:
        warnings.append(f"Load '{name}': the path could not be followed past {last.level:.4g}. The peak may be higher.")
    return _result(record, steps[final][0], final, load_set), warnings


def _result(record: Record, peak: Step, final: int, load_set: LoadSet) -> Pushover:
    frame, state, stages = record.stepper.frame, peak.state, record.stages[: final + 1]
    bars, shape, places = frame.elastic.frame, stages[-1].shape, record.distinct()
    checked_imbalance(state)
    cubics = state.cubics()
    cubics[~bars.is_beam[frame.segments.bar], 1:] = 0.0
    forces = Forces(Field(frame.segments, cubics), state.outside_forces()[0], frame.elastic.restraints.supported)
    start = max(index for index, stage in enumerate(stages) if not stage.load_factor)
    moves = shape.displacement - stages[start].shape.displacement
    point = np.array([norm(moves).argmax()])
    way = moves[point[0]] / max(float(norm(moves[point[0]])), 1e-300)
    path = np.array([(stage.shape.displacement[point[0]] @ way, stage.load_factor) for stage in stages[start:]])
    by_count: dict[int, tuple[float, Shape, tuple[Hinge, ...]]] = {}
    for stage in stages:
        hinges = tuple(record.hinge(place, stage.strains[place]) for place in places if place in stage.strains)
        by_count.setdefault(len(hinges), (stage.load_factor, stage.shape, hinges))
    factor = float(f"{peak.level:.9g}")
    return Pushover(
        load_factor=factor,
        hinges=hinges,
        formed=tuple(float(f"{record.events[place].load_factor:.9g}") for place in places),
        unloaded=tuple(record.events[place].unloaded for place in places),
        second_order=record.stepper.second_order,
        factors=MappingProxyType(load_set.factors),
        applied=load_set.constant | {case: own * peak.level for case, own in load_set.growing.items()},
        watched=(bars.point(shape.bar[point], shape.at[point])[0], way),
        path=path,
        stages=tuple(own for count, own in by_count.items() if count)[:MOST_STAGES],
        frame=bars,
        shape=shape,
        forces=forces,
    )


def _struts(peak: Step, name: str) -> list[str]:
    names = overloaded_struts(peak.state)
    return [f"Load '{name}': truss bars {some(names)} would buckle between their ends before the peak."] * bool(names)
