"""What `read_data` adds to the type labels and to the coefficients."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from lammps_ext.io.data import DataFile
from lammps_ext.model.snapshot import TERM_SIZES
from lammps_ext.styles.recorded import Words
from lammps_ext.styles.style_commands import CROSS_TERMS

#: For each section of coefficients: the kind of force, and the keyword that its rows have in a `*_coeff` command.
_SECTIONS = {
    **{f"{kind} coeffs": (kind, "") for kind in ("pair", *TERM_SIZES)},
    "pairij coeffs": ("pair", ""),
    **{section: (kind, keyword) for kind, terms in CROSS_TERMS.items() for keyword, section in terms.items()},
}


def merge_labels(known: dict[int, str], in_file: Mapping[int, str]) -> dict[int, int]:
    """Add a file's labels to `known`, and return the simulation's type for each type of the file.

    LAMMPS merges by name: a label that it has keeps its type, and a new one takes the next type.
    """
    numbers = {label: number for number, label in known.items()}
    for _, label in sorted(in_file.items()):
        if label not in numbers:
            numbers[label] = len(numbers) + 1
            known[numbers[label]] = label
    return {number: numbers[label] for number, label in in_file.items()}


def coefficient_rows(
    file: DataFile, merged: Mapping[str, Mapping[int, int]], offsets: Mapping[str, int]
) -> Iterator[tuple[str, Words]]:
    """The kind of force and the words of the `*_coeff` command for each row. Both mappings are keyed by kind."""
    for name, section in file.sections.items():
        if name not in _SECTIONS:
            continue
        kind, keyword = _SECTIONS[name]
        typed = "atom" if kind == "pair" else kind
        width = 2 if name == "pairij coeffs" else 1
        for row in section.rows():
            types = [
                str(merged[typed].get(int(word), int(word)) + offsets[typed]) if word.isdigit() else word
                for word in row[:width]
            ]
            values = row[width:]
            if name == "pair coeffs":
                types *= 2
            if keyword:
                if values[:1] == ["skip"]:  # in a hybrid, a type whose style has no such term
                    continue
                names_substyle = bool(values) and values[0][0].islower()
                values.insert(1 if names_substyle else 0, keyword)
            yield kind, (*types, *values)
