"""The elastic critical factor, which says whether a collapse factor can be trusted."""

from dataclasses import replace

from solver.analyses.collapse.result import Collapse
from solver.analyses.elastic.modes import NeverBucklesError, buckling_modes
from solver.analyses.elastic.structure import Elastic
from solver.analyses.load_sets import LoadSet
from solver.analyses.progress import Reporter
from solver.mechanics.frame import Frame
from solver.model.errors import InputError, NoAnswerError
from solver.model.model import Model

_SAFE_RATIO = 10


def elastic_twin(model: Model, frame: Frame) -> Elastic | None:
    """None where it is not wanted, or where some bar's stiffness is not known."""
    try:
        return Elastic(model, frame) if model.analysis.get("critical_factor", True) else None
    except InputError:
        if model.analysis.get("critical_factor"):
            raise
        return None


def with_critical_factor(
    result: Collapse, elastic: Elastic, load_set: LoadSet, report: Reporter
) -> tuple[Collapse, list[str]]:
    """The least of the frame's factor, and those of truss bars between their own ends."""
    try:
        modes = buckling_modes(elastic, load_set, 1, report)
        critical = min([*modes.factors[:1], *modes.struts.values()])
    except NeverBucklesError:
        return result, []
    except (NoAnswerError, InputError) as error:
        return result, [f"Load '{load_set.name}': the elastic critical factor is not known, since {error}"]
    ratio = critical / result.load_factor
    verdict = "buckling governs" if ratio < 1 else "buckling may govern"
    warning = (
        f"Load '{load_set.name}': {verdict}. The elastic critical factor, {critical:.4g}, is only {ratio:.3g} times "
        "the collapse factor, so the failure load is lower than the collapse load."
    )
    return replace(result, critical_factor=float(f"{critical:.6g}")), [warning] * (ratio < _SAFE_RATIO)
