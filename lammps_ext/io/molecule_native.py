"""Molecule files in LAMMPS's own text format."""

from __future__ import annotations

import difflib
import re
from dataclasses import dataclass, field
from functools import cache

from lammps_ext.errors import FileFormatError, InputError
from lammps_ext.io.molecule_draft import MAX_COUNT, TERM_SECTIONS, Draft, Rows, data_file_problem, sections_of
from lammps_ext.io.numbers import is_number, to_float, to_int
from lammps_ext.io.text import PathLike
from lammps_ext.model.molecule import Molecule
from lammps_ext.model.units import UNIT_SYSTEMS

TITLES = {
    **{name: name.title() for name in ("coords", "types", "molecules", "fragments", "charges", "diameters")},
    **{name: name.title() for name in ("dipoles", "masses", *TERM_SECTIONS)},
    "special counts": "Special Bond Counts",
    "special": "Special Bonds",
    "shake flags": "Shake Flags",
    "shake atoms": "Shake Atoms",
    "shake types": "Shake Bond Types",
    "body integers": "Body Integers",
    "body doubles": "Body Doubles",
}
_BY_TITLE = {title.lower(): name for name, title in TITLES.items()}
_COUNTS = ("atoms", *TERM_SECTIONS, "fragments")
#: How many values stand before each header keyword.
_HEADER = dict.fromkeys(_COUNTS, 1) | {"mass": 1, "com": 3, "inertia": 6, "body": 2}
_DATA_ONLY = re.compile(r".* [xyz]lo [xyz]hi|.* [abc]vec|\d+ \w+ types|atoms|\w+ coeffs")
#: LAMMPS ignores the title, so any other word after "units =" is just text.
_UNITS = re.compile(rf"(?:^|,? )units = ({'|'.join(UNIT_SYSTEMS)})$")
#: The sections whose rows may hold type labels.
_LABELLED = ("types", *TERM_SECTIONS, "shake types")


class IsDataFileError(FileFormatError):
    """A data file was given where a molecule file was expected."""


class TooLargeError(FileFormatError):
    """A count in the header is past the limit."""


@dataclass
class _Block:
    name: str
    line: int
    words: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def line_of(self, row: int | None) -> int:
        return self.line if row is None else self.lines[row]


def parse_native(path: PathLike, text: str) -> Draft:
    draft = Draft(path)
    title, *lines = text.split("\n")
    header, *blocks = _blocks(draft, lines)
    words = title.partition("#")[0].lower().split()
    like_header = words and _HEADER.get(words[-1]) == len(words) - 1 and words[0][0].isdigit()
    if like_header and not any(row[-1].lower() == words[-1] for row in header.words):  # the title was left out
        header.words.insert(0, words)
        header.lines.insert(0, 1)
        title, draft.tidy = "", False
    title = " ".join(title.split())
    units = _UNITS.search(title)
    draft.fields |= {"title": title[: units.start()] if units else title, "units": units and units.group(1)}
    counts = _read_header(draft, header)
    draft.natoms = counts.get("atoms", [0])[0]
    if "atoms" not in draft.lines:
        draft.complain(None, "the header has no line such as '3 atoms': add one below the title line")
        raise_now(draft)
    found: dict[str, _Block] = {}
    for block in blocks:
        if block.name in found:
            draft.complain(
                block.line, f"{TITLES[block.name]} is there already, on line {found[block.name].line}: remove one"
            )
        elif block.name:
            found[block.name] = block
    for name in _COUNTS[1:]:
        stated, block = counts.get(name, [0])[0], found.get(name, _Block(name, draft.lines.get(name) or 1))
        if stated != len(block.words):
            text = f"the header says {stated} {name}, but {TITLES[name]} has {len(block.words)} rows"
            draft.complain(
                block.line, f"{text}: write '{len(block.words)} {name}' in the header, or correct the section"
            )
        if not block.words and name in found:
            del found[name]
            draft.tidy = False
    _read_body(draft, counts.get("body"), found.pop("body integers", None), found.pop("body doubles", None))
    draft.sections = {name: Rows(TITLES[name], block.words, block.line_of) for name, block in found.items()}
    ordered = [name for name in found if name.startswith(("special", "shake"))]
    draft.tidy &= ordered in (
        sorted(ordered, key=list(TITLES).index),
        sorted(ordered, key=lambda n: (n[1] == "p", list(TITLES).index(n))),
    )
    return draft


def raise_now(draft: Draft) -> None:
    """Stop at a problem after which the rest cannot be judged."""
    draft.natoms, draft.sections = 0, {}
    draft.molecule()


def _before_comment(draft: Draft, line: str, section: str) -> list[str]:
    """The words of a line that has a `#`. Inside a type label, as in C#N, it begins no comment."""
    if section not in _LABELLED or not line.lstrip()[0].isdigit():
        return line.partition("#")[0].split()
    words: list[str] = []
    for word in line.split():
        number, mark, _ = word.partition("#")
        if not number:
            break
        if mark and is_number(number):
            draft.tidy = False  # LAMMPS takes the comment for a part of the number
            return [*words, number]
        words.append(word)
    return words


def _blocks(draft: Draft, lines: list[str]) -> list[_Block]:
    """The header, then each section."""
    blocks = [_Block("", 1)]
    for number, line in enumerate(lines, 2):
        words = _before_comment(draft, line, blocks[-1].name) if "#" in line else line.split()
        if not words:
            # At a comment line between two sections, LAMMPS stops reading without a word.
            draft.tidy &= "#" not in line or len(blocks) == 1 or number == blocks[-1].line + 1
            continue
        block = blocks[-1]
        if words[0][0].isalpha() or len(blocks) == 1:
            heading = " ".join(words)
            if _DATA_ONLY.fullmatch(heading.lower()) and block.name != "fragments":
                raise IsDataFileError(draft.path, number, data_file_problem(draft.path, repr(heading)))
            name = _BY_TITLE.get(heading.lower())
            if name or (not re.search(r"\d", heading) and block.name != "fragments"):
                blocks.append(_Block(name or "", number))
                draft.tidy &= line.partition("#")[0].strip() in TITLES.values()
                if not name:
                    near = difflib.get_close_matches(heading.title(), TITLES.values(), 1)
                    remedy = f"write {near[0]!r}" if near else f"the sections are {', '.join(TITLES.values())}"
                    draft.complain(number, f"{heading[:60]!r} is no section of a molecule file: {remedy}")
                continue
        if block.name and number == block.line + 1:
            draft.complain(
                number, f"LAMMPS skips the line after {TITLES[block.name]!r}: put a blank line before this one"
            )
        elif block.name and number != (block.lines[-1] + 1 if block.lines else block.line + 2):
            draft.tidy = False
        block.words.append(words)
        block.lines.append(number)
    return blocks


def _read_header(draft: Draft, header: _Block) -> dict[str, list[int]]:
    counts = {}
    for (*values, word), line in zip(header.words, header.lines, strict=True):
        keyword = word.lower()
        try:
            if keyword not in _HEADER:
                raise InputError(
                    f"expected a header line that ends in one of {', '.join(_HEADER)}, found {word[:40]!r}"
                )
            if keyword in draft.lines:
                raise InputError(f"{keyword!r} is in the header already, on line {draft.lines[keyword]}: remove one")
            draft.lines[keyword] = line
            if len(values) != _HEADER[keyword]:
                raise InputError(f"expected {_HEADER[keyword]} number(s) before {keyword!r}, found {len(values)}")
            if keyword in (*_COUNTS, "body"):
                counts[keyword] = [to_int(value) for value in values]
                if max(counts[keyword]) > MAX_COUNT:
                    text = f"{' '.join(values)} {keyword} is out of range: the limit is {MAX_COUNT:,}"
                    raise TooLargeError(draft.path, line, text)
                if min(counts[keyword]) < int(keyword == "atoms"):
                    raise InputError(f"{' '.join(values)} {keyword} is too few, and a molecule needs an atom")
            else:
                numbers = [to_float(value) for value in values]
                draft.fields[keyword] = numbers[0] if keyword == "mass" else numbers
            draft.tidy &= word == keyword and all(
                v.isdigit() if keyword in counts else "d" not in v.lower() for v in values
            )
        except TooLargeError:
            raise
        except InputError as error:
            draft.complain(line, str(error))
            if keyword == "atoms":
                raise_now(draft)
    return counts


def _read_body(draft: Draft, counts: list[int] | None, *blocks: _Block | None) -> None:
    if counts is None and not any(blocks):
        return
    body = []
    for block, stated, convert, title in zip(
        blocks, counts or [0, 0], (to_int, to_float), ("Integers", "Doubles"), strict=True
    ):
        values = []
        for words, line in zip(block.words, block.lines, strict=True) if block else ():
            try:
                values += [convert(word) for word in words]
            except InputError as error:
                draft.complain(line, f"{error} in Body {title}")
                return
        if len(values) != stated:
            text = f"the header's line 'N M body' says {stated} {title.lower()}, but Body {title} has {len(values)}"
            draft.complain(block.line if block else draft.lines.get("body"), f"{text}: make them agree")
        body.append(values)
    draft.fields["body"] = body


@cache
def _row_format(length: int) -> str:
    return " ".join(["%s"] * length)


def format_native(molecule: Molecule) -> str:
    """The text of a molecule file. The format has no place for units, so they are noted in the title line."""
    title = ", ".join(filter(None, [molecule.title, molecule.units and f"units = {molecule.units}"]))
    lines = [title, "", f"{molecule.natoms} atoms"]
    lines += [f"{len(getattr(molecule, name))} {name}" for name in _COUNTS[1:] if getattr(molecule, name)]
    lines += [] if molecule.mass is None else [f"{molecule.mass!r} mass"]
    for keyword, values in [("com", molecule.com), ("inertia", molecule.inertia)]:
        lines += [] if values is None else [f"{' '.join(map(repr, values.tolist()))} {keyword}"]
    sections = sections_of(molecule)
    if molecule.body is not None:
        lines.append(f"{len(molecule.body.integers)} {len(molecule.body.doubles)} body")
        for name, numbers in zip(("body integers", "body doubles"), molecule.body, strict=True):
            sections[name] = [numbers[k : k + 6] for k in range(0, len(numbers), 6)]
    for name, rows in sections.items():
        lines += ["", TITLES[name], "", *(_row_format(len(row)) % tuple(row) for row in rows)] if rows else []
    return "\n".join(lines) + "\n"
