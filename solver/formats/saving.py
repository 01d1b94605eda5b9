"""Writes several files so that a failure leaves none of them half written, and none of them new."""

import os
import secrets
import shutil
from collections.abc import Mapping
from pathlib import Path

from solver.model.errors import InputError


def require_writable(path: Path) -> None:
    if os.path.isdir(path):
        raise InputError(f"{path}: this is a folder. Name a file to write.")
    if not os.path.isdir(path.parent):
        raise InputError(f"{path}: its folder does not exist. Create it, or name another.")


def save(contents: Mapping[Path, bytes]) -> None:
    drafts: dict[Path, Path] = {}
    path = None
    try:
        for path, content in contents.items():
            require_writable(path)
            drafts[path] = path.resolve().with_name(f".rotula-{secrets.token_hex(6)}.tmp")
            drafts[path].write_bytes(content)
            if path.exists():
                path.open("r+b").close()  # fails now, before any rename, if it is locked or read-only
                shutil.copymode(path, drafts[path])
        for path, draft in drafts.items():
            os.replace(draft, path.resolve())
    except OSError as error:
        mend = "Close it in other programs, or name another place."
        raise InputError(f"{path}: cannot be written ({error.strerror}). {mend}") from None
    finally:
        for draft in drafts.values():
            if draft.exists():
                draft.unlink()
