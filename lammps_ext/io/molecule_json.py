"""Molecule files in LAMMPS's JSON format, revision 1."""

from __future__ import annotations

import difflib
import itertools
import json
import re
from functools import partial
from typing import Any

from lammps_ext.errors import FileFormatError, InputError
from lammps_ext.io.molecule_draft import LAYOUTS, TERM_SECTIONS, Draft, Rows, sections_of
from lammps_ext.io.numbers import to_float, to_int
from lammps_ext.io.text import PathLike
from lammps_ext.model.molecule import Molecule

_IDENTITY = {"application": "LAMMPS", "format": "molecule", "revision": 1}
_KEYS = {name: tuple(name.split()) for name in LAYOUTS} | {"special": ("special", "bonds")}
_HEADER = {"masstotal": ("mass", 1), "com": ("com", 3), "inertia": ("inertia", 6)}
_KNOWN = {*_IDENTITY, *_HEADER, "title", "schema", "units", "body", *(keys[0] for keys in _KEYS.values())}
_BETWEEN = re.compile(r"[\s,:]*")


def _columns(name: str) -> list[str]:
    first = [] if name in TERM_SECTIONS else ["fragment-id" if name == "fragments" else "atom-id"]
    return first + LAYOUTS[name][1].split()


def _line(text: str, *keys: str | int | None) -> int:
    """The line on which the value at these keys and indices begins, or the nearest value around it."""
    skip, place = json.JSONDecoder(strict=False).raw_decode, len(text) - len(text.lstrip())

    def after(position: int) -> int:
        return position + len(_BETWEEN.match(text, position).group())  # type: ignore[union-attr]

    for key in keys:
        inside, count = after(place + 1), 0
        while key is not None and text[place] in "[{" and text[inside] not in "]}":
            name: Any = count
            if text[place] == "{":
                name, end = skip(text, inside)
                name, inside = name.lower(), after(end)
            if name == key:
                place = inside
                break
            inside, count = after(skip(text, inside)[1]), count + 1
    return text.count("\n", 0, place) + 1


def _row_line(text: str, keys: tuple[str, ...], row: int | None) -> int:
    return _line(text, *keys) if row is None else _line(text, *keys, "data", row)


def parse_json(path: PathLike, text: str) -> Draft:
    draft = Draft(path)

    def as_dict(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = {key.lower(): value for key, value in pairs}
        if len(found) < len(pairs):
            keys = [key.lower() for key, _ in pairs]
            raise FileFormatError(path, None, f"the key {max(keys, key=keys.count)!r} is given twice: remove one")
        draft.tidy &= all(key in found for key, _ in pairs)
        return found

    try:
        # Numbers stay text until they are parsed as a native file's are.
        document = json.loads(text, strict=False, object_pairs_hook=as_dict, parse_float=_Number, parse_int=_Number)
    except json.JSONDecodeError as error:
        raise FileFormatError(
            path, error.lineno, f"this is not valid JSON: {error.msg.removesuffix(' at')} at column {error.colno}"
        ) from None
    except RecursionError:
        raise FileFormatError(path, None, "the JSON is nested too deeply to be a molecule") from None
    draft.tidy &= not re.search(r'"[^"\n]*\w\t+\w', text) if "\t" in text else True
    for key, wanted in _IDENTITY.items():
        found = document.get(key) if isinstance(document, dict) else None
        if str(found).lower().removesuffix(".0") != str(wanted).lower():
            raise FileFormatError(
                path,
                _line(text, key),
                f'expected "{key}": {json.dumps(wanted)}, as in a LAMMPS molecule file, found {found}',
            )
        draft.tidy &= found == str(wanted)
    for key in document.keys() - _KNOWN:
        if near := difflib.get_close_matches(key, _KNOWN, 1, 0.7):
            draft.complain(_line(text, key), f'LAMMPS would ignore the key "{key}": write "{near[0]}", or remove it')
    for name, keys in _KEYS.items():
        block = document.get(keys[0])
        if isinstance(block, dict) and keys[1:]:
            block = block.get(keys[1])
        if block is not None:
            _read_section(draft, name, block, partial(_row_line, text, keys))
    if "types" not in document:
        draft.complain(1, 'a molecule in JSON needs "types": add them')
    draft.natoms = len(draft.sections["types"].words) if "types" in draft.sections else 0
    if not draft.natoms:
        draft.sections = {}
    _read_header(draft, document, text)
    return draft


class _Number(str):
    """A JSON number, as it was written."""


def _read_section(draft: Draft, name: str, block: Any, line: partial[int]) -> None:
    title, wanted = f'"{":".join(_KEYS[name])}"', _columns(name)
    if not isinstance(block, dict) or not all(isinstance(block.get(key), list) for key in ("format", "data")):
        draft.complain(line(None), f'{title} needs "format": {json.dumps(wanted)} and a list "data"')
        return
    given = [str(column).lower() for column in block["format"]]
    if sorted(given) != sorted(wanted):
        draft.complain(
            line(None), f'expected "format": {json.dumps(wanted)} in {title}, found {json.dumps(block["format"])}'
        )
        return
    draft.tidy &= block["format"] == wanted and bool(block["data"])
    if given == wanted and (plain := _plain_rows(name, block["data"])):
        draft.sections[name] = Rows(title, plain, line)
        return
    order, rows, listed = [given.index(column) for column in wanted], [], "*" in LAYOUTS[name][0]
    for k, row in enumerate(block["data"]):
        words: list[Any] = (
            [row[column] for column in order] if isinstance(row, list) and len(row) == len(order) else [None]
        )
        if listed:
            words = [words[0], *words[-1]] if isinstance(words[-1], list) else [None]
        if not all(isinstance(word, str) and word for word in words):
            draft.complain(line(k), f"a row of {title} is {json.dumps(wanted)}, with numbers and labels as its values")
            return
        draft.tidy &= all(type(word) is _Number or word[0].isalpha() for word in words)
        rows.append([str(k + 1), *map(str, words)] if name in TERM_SECTIONS else [*map(str, words)])
    if rows or name not in ("fragments", *TERM_SECTIONS):
        draft.sections[name] = Rows(title, rows, line)


def _plain_rows(name: str, data: list[Any]) -> list[list[str]] | None:
    """The quick way through the usual table: rows of one length that hold numbers only."""
    if not data or set(map(type, data)) != {list} or set(map(len, data)) != {len(_columns(name))}:
        return None
    if "*" in LAYOUTS[name][0] or set(map(type, itertools.chain.from_iterable(data))) != {_Number}:
        return None
    return [[str(k), *row] for k, row in enumerate(data, 1)] if name in TERM_SECTIONS else data


def _read_header(draft: Draft, document: dict[str, Any], text: str) -> None:
    for key in [key for key in (*_HEADER, "body", "title", "units") if key in document]:
        value, (name, size) = document[key], _HEADER.get(key, (key, 0))
        draft.lines[name] = line = _line(text, key)
        try:
            if key == "body":
                lists = [value.get(part) if isinstance(value, dict) else None for part in ("integers", "doubles")]
                if not all(isinstance(part, list) for part in lists):
                    raise InputError('expected the lists "integers" and "doubles"')
                draft.fields[name] = (
                    [to_int(str(n)) for n in lists[0] or ()],
                    [to_float(str(x)) for x in lists[1] or ()],
                )
            elif size:
                numbers = [to_float(str(x)) for x in (value if isinstance(value, list) else [value])]
                if len(numbers) != size:
                    raise InputError(f"expected {size} number(s), found {len(numbers)}")
                draft.fields[name] = numbers[0] if size == 1 else numbers
            else:
                draft.fields[name] = str(value).lower() if key == "units" else str(value)
        except InputError as error:
            draft.complain(line, f'{error} in "{key}"')


def format_json(molecule: Molecule) -> str:
    """The text of a JSON molecule file, with one row a line."""
    if molecule.types is None:
        raise InputError("LAMMPS's JSON format needs atom types, and this molecule has none")
    document: dict[str, Any] = dict(_IDENTITY)
    document |= {key: value for key, value in [("title", molecule.title), ("units", molecule.units)] if value}
    for key, (name, _) in _HEADER.items():
        if (value := getattr(molecule, name)) is not None:
            document[key] = value if name == "mass" else value.tolist()
    for name, rows in sections_of(molecule).items():
        data = [(row[0], row[1:]) if "*" in LAYOUTS[name][0] else row[name in TERM_SECTIONS :] for row in rows]
        *outer, key = _KEYS[name]
        (document.setdefault(outer[0], {}) if outer else document)[key] = {"format": _columns(name), "data": data}
    if molecule.body is not None:
        document["body"] = molecule.body._asdict()
    return _indented(document, "") + "\n"


def _indented(value: Any, margin: str, key: str = "") -> str:
    inner = margin + "  "
    if isinstance(value, dict):
        items = [f'"{name}": {_indented(item, inner, name)}' for name, item in value.items()]
        return f"{{\n{inner}" + f",\n{inner}".join(items) + f"\n{margin}}}"
    if key == "data":
        # A label has no spaces, so this text only ever stands between two rows.
        return f"[\n{inner}" + json.dumps(value)[1:-1].replace("], [", f"],\n{inner}[") + f"\n{margin}]"
    return json.dumps(value)
