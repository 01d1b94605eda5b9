"""`read` and `write`, for scripts."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from weakref import WeakKeyDictionary

from dxfbridge.inputs import Options, naming, require_sound
from rotula import outputs
from rotula.sources import open_source
from solver.analyses.result import Result
from solver.formats.reading import Reading
from solver.formats.saving import save
from solver.model.findings import digest
from solver.model.model import Model
from solver.model.validation import validate

_SOURCES: WeakKeyDictionary[Model, Reading] = WeakKeyDictionary()  # so that results go into a copy of the source


def read(
    path: str | os.PathLike[str],
    *,
    map: str | os.PathLike[str] | None = None,
    layers: str | Sequence[str] = (),
    units: str | None = None,
    tolerance: str | float | None = None,
    section: str | None = None,
    material: str | None = None,
) -> Model:
    """The model in a drawing, document or text file. The options are those of the command line."""
    globs = layers.split(",") if isinstance(layers, str) else layers
    with naming(Path(path)):
        reading = open_source(
            Path(path), Options(Path(map) if map else None, globs, units, tolerance, section, material)
        )
        require_sound(reading)
        validate(reading.model)
    reading.model.warnings = digest(reading.findings, "warning")
    _SOURCES[reading.model] = replace(reading, model=Model())
    return reading.model


def write(path: str | os.PathLike[str], model: Model, result: Result | None = None) -> list[str]:
    """Writes the model or its result, by the ending. Returns warnings of what the format could not hold.

    A result of a model that was read from a drawing or a FreeCAD document goes into a copy of that.
    """
    target = Path(path)
    outputs.require_endings([target], outputs.RESULT_ENDINGS if result else outputs.MODEL_ENDINGS)
    validate(model)
    reading = replace(_SOURCES[model], model=model) if model in _SOURCES else Reading(model)
    content, warnings = (
        (outputs.result_content(target, reading, result), []) if result else outputs.model_content(target, reading)
    )
    save({target: content})
    return warnings
