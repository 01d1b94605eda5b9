"""What is drawn, reduced to lines, curves, points, texts and blocks in world coordinates."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from solver.model.arrays import Floats
from solver.model.errors import coordinates

Kind = Literal["line", "curve", "circle", "point", "text", "block", "other"]
STROKES = ("line", "curve", "circle")
Xyz = tuple[float, float, float]


@dataclass(slots=True, eq=False)
class Item:
    """One straight or curved stroke, or one thing with an anchor. A polyline is an item for each of its sides."""

    kind: Kind
    points: Sequence[Xyz]  # a line's ends, a circle's centre, an anchor; for a curve, a rough trace
    size: float = 0.0  # a text's height, a circle's radius
    text: str = ""  # or a block's name
    trace: Callable[[int], Floats] | None = None  # points along a curve or a circle, at so many steps to a full turn
    box: Sequence[Xyz] = ()  # about the corners of a text
    attributes: Sequence[tuple[str, str]] = ()
    children: list["Item"] = field(default_factory=list)
    parent: "Item | None" = None
    layer: str = "0"
    hidden: bool = False
    entity: str = ""
    handle: str = ""
    xdata: tuple[Any, ...] = ()  # the values of our own XDATA

    @property
    def anchor(self) -> Floats:
        return np.array(self.points[0])

    @property
    def place(self) -> str:
        """The item as a user finds it in CAD."""
        shown = self.points[0] if self.points and self.points[0][2] else self.points[0][:2] if self.points else None
        inside = f" in block {self.parent.text}" if self.parent else ""
        name = f"{self.entity} {self.handle}".strip()
        return f"{name}{inside} on layer {self.layer}" + (f" at {coordinates(shown)}" if shown else "")

    def path(self, steps: int = 48) -> Floats:
        return self.trace(steps) if self.trace else np.array(self.points, dtype=float).reshape(-1, 3)

    def descendants(self) -> Iterator["Item"]:
        for child in self.children:
            yield child
            yield from child.descendants()

    def ancestors(self) -> Iterator["Item"]:
        if self.parent:
            yield self.parent
            yield from self.parent.ancestors()


def segments_of(path: Floats) -> Floats:
    return np.stack([path[:-1], path[1:]], axis=1)
