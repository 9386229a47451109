"""Molecule files, native or JSON."""

from __future__ import annotations

import gc
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lammps_ext.io.molecule_draft import MAX_MOLECULE_TEXT, Draft
from lammps_ext.io.molecule_json import format_json, parse_json
from lammps_ext.io.molecule_native import format_native, parse_native
from lammps_ext.io.text import PathLike, read_text, write_text
from lammps_ext.model.molecule import Molecule


def _named_json(path: PathLike) -> bool:
    return os.fspath(path).lower().removesuffix(".gz").endswith(".json")


@contextmanager
def _without_collection() -> Iterator[None]:
    """Millions of small lists would set the cycle collector off again and again, and none of them is in a cycle."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _draft(path: PathLike) -> Draft:
    text = read_text(path, MAX_MOLECULE_TEXT)
    is_json = bool(re.match(r'\s*\{\s*["\u201c]', text)) or (_named_json(path) and '"application"' in text)
    draft = (parse_json if is_json else parse_native)(path, text)
    draft.tidy &= is_json == os.fspath(path).endswith(".json")
    return draft


def read_molecule(path: PathLike) -> Molecule:
    """The molecule in a native or JSON file. An error lists every problem, each with its line and its remedy."""
    with _without_collection():
        return _draft(path).molecule()


def read_for_lammps(path: PathLike, shake: bool = True) -> tuple[Molecule, bool]:
    """The molecule, with its Shake sections if `shake`, and whether LAMMPS can read the file as it is."""
    with _without_collection():
        draft = _draft(path)
        if not shake:
            draft.sections = {name: rows for name, rows in draft.sections.items() if not name.startswith("shake")}
        molecule = draft.molecule()
    content = Path(path).read_bytes()
    body = re.sub(rb"(?<!\S)#[^\r\n]*", b"", content.partition(b"\n")[2])
    plain = not re.search(rb"[^\t-~]|\x1a", body) and not re.search(rb"\r[^\n]|^\xef\xbb\xbf|^\x1f\x8b", content)
    return molecule, draft.tidy and plain


def write_molecule(molecule: Molecule, path: PathLike) -> None:
    """Write a file that LAMMPS accepts and that reads back exactly: JSON if the name ends in `.json`, else native."""
    with _without_collection():
        write_text(path, format_json(molecule) if _named_json(path) else format_native(molecule))
