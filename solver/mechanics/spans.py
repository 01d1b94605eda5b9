"""Internal forces along bars. Between the places where loads start, stop or act, each force is a cubic."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.mechanics import cubics
from solver.mechanics.frame import Frame
from solver.mechanics.loading import Loading
from solver.model.arrays import Floats, Ints, changes, expand

N, VY, VZ, T, MY, MZ = range(6)
_JUMP = np.array([-1.0, 1.0, 1.0, -1.0, 1.0, -1.0])  # in each internal force, on passing a unit fx .. mz


class Segments:
    """The stretches of all bars, in order. A point load on a bar's very end gets a segment of no length beside it."""

    def __init__(self, frame: Frame, loadings: Sequence[Loading]) -> None:
        every = np.arange(len(frame.length))
        point_bar = np.concatenate([load.point_bar for load in loadings])
        point_at = np.concatenate([load.point_at for load in loadings])
        bar = np.concatenate([every, every, point_bar, *(np.repeat(load.line_bar, 2) for load in loadings)])
        at = np.concatenate([0.0 * every, frame.length, point_at, *(load.line_range.ravel() for load in loadings)])
        breaks = np.unique(bar + 1j * at)  # complex numbers sort by bar, then by distance
        on_end = np.unique((point_bar + 1j * point_at)[(point_at == 0) | (point_at == frame.length[point_bar])])
        breaks = np.sort(np.concatenate([breaks, on_end]))
        within = breaks.real[1:] == breaks.real[:-1]
        self._keys = breaks[:-1][within]
        self.bar: Ints = self._keys.real.astype(int)
        self.start: Floats = self._keys.imag
        self.length: Floats = np.diff(breaks.imag)[within]
        self.first: Ints = np.flatnonzero(changes(self.bar))
        self.last: Ints = np.append(self.first[1:], len(self.bar)) - 1

    def after(self, bar: Ints, at: Floats) -> Ints:
        """The last segment that starts at or before each place."""
        return np.searchsorted(self._keys, bar + 1j * at, side="right") - 1

    def distance(self, segment: Ints, t: Floats) -> Floats:
        return self.start[segment] + t * self.length[segment]


@dataclass(frozen=True)
class Field:
    """N, Vy, Vz, T, My and Mz as cubics (segments, 6, 4) in t, which runs from 0 to 1 over each segment."""

    segments: Segments
    cubics: Floats

    def at_ends(self) -> Floats:
        """(bars, start and end, 6)"""
        return np.stack([self.cubics[self.segments.first, :, 0], self.cubics[self.segments.last].sum(axis=-1)], axis=1)

    def extremes(self) -> tuple[Floats, Floats]:
        """The least and the greatest of each force (bars, 6), anywhere along the bar."""
        values, first = cubics.candidates(self.cubics)[1], self.segments.first
        return np.minimum.reduceat(values.min(axis=-1), first), np.maximum.reduceat(values.max(axis=-1), first)


def simply_supported(frame: Frame, segments: Segments, load: Loading) -> Field:
    """The forces from span loads alone, with no moment at either end and no N or T at the start."""
    q, length = _intensity(segments, load), segments.length[:, None]
    jumps = np.zeros((len(segments.bar), 6))
    np.add.at(jumps, segments.after(load.point_bar, load.point_at), _JUMP * load.point_force)
    field = np.zeros((len(segments.bar), 6, 4))
    field[:, :3, 1], field[:, :3, 2] = _JUMP[:3] * q[:, 0] * length, _JUMP[:3] * (q[:, 1] - q[:, 0]) * length / 2
    count = segments.last - segments.first + 1
    for rank in range(count.max()):
        now = segments.first[count > rank] + rank
        field[now, :, 0] = jumps[now] + (field[now - 1].sum(axis=-1) if rank else 0.0)
        for shear, moment in ((VY, MZ), (VZ, MY)):
            field[now, moment, 1:] = field[now, shear, :3] * length[now] / [1, 2, 3]
    for shear, moment in ((VY, MZ), (VZ, MY)):
        support = -(field[segments.last, moment].sum(axis=-1) / frame.length)[segments.bar]
        field[:, shear, 0] += support
        field[:, moment, 0] += support * segments.start
        field[:, moment, 1] += support * segments.length
    return Field(segments, field)


def _intensity(segments: Segments, load: Loading) -> Floats:
    """The distributed load (segments, start and end, 3)."""
    first, last = (segments.after(load.line_bar, at) for at in load.line_range.T)
    line, rank = expand(last - first + (segments.start[last] < load.line_range[:, 1]))
    segment = first[line] + rank
    at = segments.start[segment, None] + segments.length[segment, None] * [0.0, 1.0]
    share = ((at - load.line_range[line, :1]) / np.diff(load.line_range)[line])[..., None]
    q = np.zeros((len(segments.bar), 2, 3))
    np.add.at(q, segment, load.line_q[line, :1] * (1 - share) + load.line_q[line, 1:] * share)
    return q
