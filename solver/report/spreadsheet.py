"""Tables as CSV that a spreadsheet opens, and in which no name can become a formula."""

import csv
import io
from collections.abc import Iterable, Sequence

from solver.analyses.result import Cell, Result
from solver.model.model import Model
from solver.report.tables import result_tables


def as_csv(rows: Iterable[Sequence[Cell]]) -> bytes:
    stream = io.StringIO()
    csv.writer(stream).writerows([_inert(cell) for cell in row] for row in rows)
    return stream.getvalue().encode("utf-8-sig", errors="backslashreplace")


def _inert(cell: Cell) -> Cell:
    if isinstance(cell, str) and (cell.lstrip()[:1] in ("=", "+", "-", "@") or cell[:1] in ("\t", "\r")):
        return f"'{cell}"
    return f"{cell + 0.0:.10g}" if isinstance(cell, float) else cell


def result_csv(model: Model, result: Result) -> bytes:
    """One table below another, with an empty row between."""
    rows: list[Sequence[Cell]] = [["Warning", text] for text in result.warnings]
    for exhibit in result.exhibits():
        rows += [[], [exhibit.headline], *exhibit.figures.items()]
        for table in result_tables(model, exhibit):
            rows += [[], [table.title], ["load", *table.headings], *([exhibit.name, *row] for row in table.rows)]
    return as_csv(rows[0 if result.warnings else 1 :])
