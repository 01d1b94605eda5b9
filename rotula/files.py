"""`read` and `write`, for scripts."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from weakref import WeakKeyDictionary

from rotula import outputs
from rotula.inputs import Options, naming, open_input, require_sound
from solver.analyses.result import Result
from solver.formats.reading import Reading
from solver.formats.saving import save
from solver.model.findings import digest
from solver.model.model import Model
from solver.model.validation import validate

_DRAWINGS: WeakKeyDictionary[Model, Reading] = WeakKeyDictionary()  # so that results go into a copy of the drawing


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
    """The model in a drawing, model file or WinCollapse file. The options are those of the command line."""
    globs = layers.split(",") if isinstance(layers, str) else layers
    with naming(Path(path)):
        reading = open_input(
            Path(path), Options(Path(map) if map else None, globs, units, tolerance, section, material)
        )
        require_sound(reading)
        validate(reading.model)
    reading.model.warnings = digest(reading.findings, "warning")
    _DRAWINGS[reading.model] = replace(reading, model=Model())
    return reading.model


def write(path: str | os.PathLike[str], model: Model, result: Result | None = None) -> None:
    """Writes the model (.json), or its result (.dxf, .json, .png, .svg).

    A result of a model that was read from a drawing goes into a copy of that drawing.
    """
    target = Path(path)
    outputs.require_endings([target], outputs.RESULT_ENDINGS if result else outputs.MODEL_ENDINGS)
    validate(model)
    reading = replace(_DRAWINGS[model], model=model) if model in _DRAWINGS else Reading(model)
    save({target: outputs.result_content(target, reading, result) if result else outputs.model_content(model)})
