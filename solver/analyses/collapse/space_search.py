"""The search in space: solve, cut off the sections that are past yield, and repeat until the two bounds meet."""

from dataclasses import replace
from functools import partial

import numpy as np

from solver.analyses.collapse.cells import Rows, room
from solver.analyses.collapse.lower_bound import relative_field, utilisation, within_yield
from solver.analyses.collapse.mechanism import Mechanism, with_hinges
from solver.analyses.collapse.programmes import kinematic, static
from solver.analyses.collapse.search import (
    Bounds,
    broken_by_constant_loads,
    never_collapses,
    require_finite,
    through_the_interior,
)
from solver.analyses.collapse.space_surfaces import BAR, CABLE, PLAIN
from solver.analyses.collapse.structure import Problem
from solver.analyses.collapse.trial import CONSTANT, GROWING, State, Trial, attempt
from solver.analyses.progress import Reporter
from solver.mechanics import cubics
from solver.model.arrays import Flags, Floats, Ints, changes, dot, expand, norm

_MOST_ROUNDS = 80
_ENOUGH = 7e-4
_SMALL = 40  # bars, up to which the bounds are brought much closer than is promised
_SAMPLES = np.linspace(0, 1, 9)[1:-1]
_ONE_HINGE = 0.1  # of a segment: flows within it that are closer are shown as one hinge


def find_space_bounds(problem: Problem, report: Reporter) -> Bounds:
    search = _Search(problem, report)
    safe = State(np.zeros(2), np.zeros(len(problem.structure.column_scale)))
    if problem.largest[CONSTANT]:
        safe = search.carry_constant_loads()
    return search.run(safe)


class _Search:
    def __init__(self, problem: Problem, report: Reporter) -> None:
        structure, settings = problem.structure, problem.structure.model.analysis
        self.problem, self.report, self.strength = problem, report, structure.strength
        self.nodes_only = settings.get("hinges") == "nodes"
        is_exact = all(each in (PLAIN, BAR, CABLE) for each in self.strength.in_space)
        self.target = _ENOUGH if len(structure.frame.length) > _SMALL else 1e-7 if is_exact else 1e-4
        self.on_highs = kinematic if settings.get("method") == "kinematic" else static
        spans = np.stack([self.strength.relative(problem.segments.bar, field.cubics) for field in problem.fields])
        self.curved = np.flatnonzero(np.abs(spans[..., 2:]).max(axis=(0, 2, 3)) > 1e-13 * np.abs(spans).max())
        self.rows = self._first_rows(*self._places(np.full(len(self.curved), 0.5)))

    def _places(self, inner: Floats) -> tuple[Ints, Floats]:
        """The ends of all segments, and one place within each curved one."""
        segments = self.problem.segments
        every = np.arange(len(segments.bar))
        segment, t = np.concatenate([every, every, self.curved]), np.concatenate([0.0 * every, 1.0 + 0 * every, inner])
        bar = segments.bar[segment]
        is_end = ((t == 0) & (segment == segments.first[bar])) | ((t == 1) & (segment == segments.last[bar]))
        keep = is_end | (not self.nodes_only) | ~self.problem.structure.frame.is_beam[bar]
        return segment[keep], t[keep]

    def _first_rows(self, segment: Ints, t: Floats) -> Rows:
        counts = np.array([len(each.first_limits) for each in self.strength.in_space])
        surface = self.strength.surface[self.problem.segments.bar[segment]]
        place, rank = expand(counts[surface])
        index = (np.cumsum(counts) - counts)[surface[place]] + rank
        normals = np.vstack([each.first_normals for each in self.strength.in_space])
        limits = np.concatenate([each.first_limits for each in self.strength.in_space])
        return _rows(segment[place], t[place], normals[index], limits[index])

    def _tangents(self, segment: Ints, points: Floats) -> Floats:
        normals, surface = np.zeros_like(points), self.strength.surface[self.problem.segments.bar[segment]]
        for index in np.unique(surface):
            normals[surface == index] = self.strength.in_space[index].tangent(points[surface == index])
        return normals

    def _cut(self, state: State, tolerance: float) -> bool:
        """Adds a row at each worst section that is past yield, and says whether there was one."""
        field = relative_field(self.problem, state)
        t: Floats
        own, t = np.repeat(self.curved, len(_SAMPLES)), np.tile(_SAMPLES, len(self.curved))
        for _ in range(3):  # from each sample, uphill to the peak of its own tangent
            normals = self._tangents(own, cubics.value(field[own], t[:, None]))
            pressure = np.einsum("pi,pik->pk", normals, field[own])
            t = cubics.peak(pressure, np.maximum(t - 0.1, 0.0), np.minimum(t + 0.1, 1.0))
        heights = np.where((t > 0) & (t < 1), cubics.value(pressure, t), -1.0).reshape(-1, len(_SAMPLES))
        segment, t = self._places(t.reshape(heights.shape)[np.arange(len(heights)), heights.argmax(axis=1)])
        points = cubics.value(field[segment], t[:, None])
        normals = self._tangents(segment, points)
        past = dot(normals, points) > 1 + tolerance
        if not past.any():
            return False
        past = dot(normals, points) > 1  # those on the brink would be next
        size = norm(normals[past])
        self.rows = _joined(self.rows, _rows(segment[past], t[past], normals[past] / size[:, None], 1 / size))
        return True

    def _solve(self, grows: int, count: int) -> Trial:
        """An interior point keeps the bars outside the mechanism clear of yield, so that they need few cuts."""
        alive = partial(
            self.report, (grows == GROWING) * (1 - 0.85**count), f"Load '{self.problem.name}': round {count + 1}"
        )
        alive()
        gap, trial = max(self.target, _roughness(count)) / 4, None
        while trial is None and gap < 1e-2:
            trial = attempt(self.problem, self.rows, grows, through_the_interior(self.problem, gap, alive))
            self.target, gap = self.target if trial else max(self.target, min(10 * gap, _ENOUGH)), 10 * gap
        trial = trial or attempt(self.problem, self.rows, grows, self.on_highs)
        if trial is None:
            raise never_collapses(self.problem)
        return trial

    def carry_constant_loads(self) -> State:
        """Forces strictly within yield that carry the constant loads on their own."""
        for count in range(_MOST_ROUNDS):
            state = self._solve(CONSTANT, count).state
            factor = float(state.factors[CONSTANT])
            if factor > 1 + 1e-9:
                scaled = State(np.array([0.0, 1.0]), state.unknowns / factor)
                if utilisation(self.problem, scaled) < (1 + 1 / factor) / 2:
                    return scaled
            if not self._cut(state, 1e-7) and _roughness(count) <= self.target:
                break
        if factor > 1 + 1e-9 and utilisation(self.problem, scaled) < 1:
            return scaled
        raise broken_by_constant_loads(self.problem, min(factor, 1.0))

    def run(self, safe: State) -> Bounds:
        problem, spare = self.problem, 1 - utilisation(self.problem, safe)
        for count in range(_MOST_ROUNDS):
            rows, trial = self.rows, self._solve(GROWING, count)
            mechanism = _mechanism(problem, rows, trial, trial.flow > 0)
            require_finite(problem, mechanism)
            self.target = _ENOUGH if count == _MOST_ROUNDS // 3 else self.target
            if not self._cut(trial.state, max(self.target * spare, 5e-9)) and _roughness(count) <= self.target:
                break
        lower = within_yield(problem, trial.state, safe)
        tight = room(rows, relative_field(problem, trial.state)) < max(20 * self.target, 1e-4)
        few = _rows(rows.segment[tight], rows.t[tight], rows.normal[tight], rows.limit[tight])
        within = np.unique((few.segment + 1j * few.t)[(few.t > 0) & (few.t < 1)])[:200]
        few = _joined(few, self._first_rows(within.real.astype(int), within.imag))
        vertex = attempt(problem, few, GROWING, self.on_highs) if tight.sum() <= 4000 else None
        if vertex and vertex.state.factors[GROWING] <= trial.state.factors[GROWING] * (1 + self.target + 1e-7):
            mechanism = shown = _mechanism(problem, few, vertex, vertex.flow > 0)
        else:
            shown = _mechanism(problem, rows, trial, tight & (trial.flow > 1e-4 * trial.flow.max()))
        return Bounds(lower, mechanism, _gathered(problem, shown))


def _roughness(count: int) -> float:
    """Early rounds only find cuts, and need not reach their optimum."""
    return float(1e-2 * 0.25**count)


def _rows(segment: Ints, t: Floats, normal: Floats, limit: Floats) -> Rows:
    return Rows(np.arange(len(t)), segment, t[:, None] ** np.arange(4), normal, limit)


def _joined(a: Rows, b: Rows) -> Rows:
    segment, t = np.append(a.segment, b.segment), np.append(a.t, b.t)
    return _rows(segment, t, np.vstack([a.normal, b.normal]), np.append(a.limit, b.limit))


def _mechanism(problem: Problem, rows: Rows, trial: Trial, active: Flags) -> Mechanism:
    places, place = np.unique((rows.segment + 1j * rows.t)[active], return_inverse=True)
    flow = np.zeros((len(places), 4))
    np.add.at(flow, place, (trial.flow[:, None] * rows.normal)[active])
    return with_hinges(problem, trial.motion, places.real.astype(int), places.imag, flow)


def _gathered(problem: Problem, mechanism: Mechanism) -> Mechanism:
    """With the cuts that crowd round one span hinge made one, and each truss bar yielding at its middle."""
    segment, t = mechanism.segment, mechanism.t
    is_beam = problem.structure.frame.is_beam[problem.segments.bar[segment]]
    apart = changes(segment)
    apart[1:] |= (np.diff(t) > _ONE_HINGE) & is_beam[1:]
    first, weight = (
        np.flatnonzero(apart),
        norm(mechanism.strain / np.array([problem.structure.length, 1, 1, 1])) + 1e-300,
    )
    t = np.where(is_beam[first], np.add.reduceat(weight * t, first) / np.add.reduceat(weight, first), 0.5)
    return replace(mechanism, segment=segment[first], t=t, strain=np.add.reduceat(mechanism.strain, first))
