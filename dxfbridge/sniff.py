"""Tells a drawing from other files by its first bytes, without loading ezdxf."""

import codecs
import re

from solver.formats.text import wide_encoding
from solver.model.errors import InputError

_START = re.compile(rb"\s*(999\s*[\r\n][^\r\n]*\s+)*0[ \t]*[\r\n]\s*SECTION|AutoCAD Binary DXF")


def is_dwg(data: bytes) -> bool:
    return bool(re.match(rb"AC(10\d\d|[12]\.\d)", data))


def is_dxf(data: bytes) -> bool:
    head, wide = data[:20000].removeprefix(codecs.BOM_UTF8), wide_encoding(data)
    if wide and _START.match(head.decode(wide, errors="ignore").encode()):
        raise InputError("the drawing is saved as UTF-16, which DXF does not allow. Save it as UTF-8, or from CAD.")
    return bool(_START.match(head))
