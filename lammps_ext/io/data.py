"""LAMMPS data files."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.errors import FileFormatError, InputError
from lammps_ext.io.atom_styles import ATOM_COLUMNS, WHOLE_COLUMNS, atom_columns, further_velocities, style_name
from lammps_ext.io.numbers import format_rows, is_number, read_table, to_float, to_int, words_of
from lammps_ext.io.text import PathLike, read_text, write_text
from lammps_ext.model.arrays import Array, Floats, ints
from lammps_ext.model.ase_atoms import Structure, as_snapshot
from lammps_ext.model.box import Box
from lammps_ext.model.snapshot import KINDS, SHAPE_FLAGS, TERM_SIZES, Snapshot

_WORDY_LINE = re.compile(r"\n[ \t]*([A-Za-z][^\n]*)")
#: The columns besides positions, velocities and dipoles that turn with a general triclinic box.
_VECTORS = ("x0 y0 z0", "spx spy spz", "wx wy wz", "lx ly lz")


@dataclass(frozen=True)
class Section:
    """The text under a heading. `line` is the heading's number, and `comment` what follows its `#`."""

    line: int
    comment: str
    text: str

    def rows(self, lines: int | None = None) -> list[list[str]]:
        """The words of each row, or of the rows among the first `lines` lines."""
        return [words for line in self.text.split("\n", lines or -1)[:lines] if (words := words_of(line))]


class DataFile:
    """A data file, split into its header and its sections. Tables are parsed when they are asked for."""

    def __init__(self, path: PathLike) -> None:
        self.path = path
        text = read_text(path)
        # A row may begin with a type label, but then numbers follow it.
        headings = [m for m in _WORDY_LINE.finditer(text) if not any(map(is_number, words_of(m.group(1))[1:]))]
        ends = [match.start() for match in headings] + [len(text)]
        self.title, _, header = text[: ends[0]].partition("\n")
        self.header: dict[str, tuple[int, list[str]]] = {}
        for number, line in enumerate(header.split("\n"), 2):
            words = line.partition("#")[0].split()
            values = [word for word in words if not word[0].isalpha()]
            if words:
                self.header[" ".join(words[len(values) :]).lower()] = number, values
        self.sections: dict[str, Section] = {}
        number, done = 2, 0
        for match, end in zip(headings, ends[1:], strict=True):
            number, done = number + text.count("\n", done, match.start()), match.start()
            heading, _, comment = match.group(1).partition("#")
            name = " ".join(heading.lower().split())
            if name in self.sections:
                raise FileFormatError(path, number, f"the section {heading.strip()!r} is there twice")
            self.sections[name] = Section(number, comment.strip(), text[match.end() : end])

    def numbers(self, keyword: str) -> list[float] | None:
        """The values of a header line."""
        if keyword not in self.header:
            return None
        line, words = self.header[keyword]
        wanted = 3 if keyword.endswith(("vec", "origin")) else 1 if keyword.endswith("s") else len(keyword.split())
        try:
            if len(words) != wanted:
                raise InputError(f"expected {wanted} number(s) before {keyword!r}, found {' '.join(words)!r}")
            return [to_int(word) if keyword.endswith("s") else to_float(word) for word in words]
        except InputError as error:
            raise FileFormatError(self.path, line, str(error)) from None

    def count(self, keyword: str) -> int:
        return int((self.numbers(keyword) or [0])[0])

    def labels(self, kind: str) -> dict[int, str]:
        """The type labels of atoms, bonds and so on."""
        section = self.sections.get(f"{kind} type labels")
        if section is None:
            return {}
        try:
            return {to_int(number): label for number, label in section.rows()}
        except ValueError:
            raise FileFormatError(self.path, section.line, "expected rows of a type and a label") from None

    def table(self, name: str, count: int, columns: list[str], kind: str = "atom") -> dict[str, Floats]:
        """The columns of a section that has `count` rows."""
        if name not in self.sections:
            raise FileFormatError(
                self.path, None, f"the header promises {count} rows of {name.title()}, but there are none"
            )
        section = self.sections[name]
        whole = [k for k, column in enumerate(columns) if column in WHOLE_COLUMNS or column.startswith("atom")]
        labels = {label: number for number, label in self.labels(kind).items()}
        by_column = {columns.index("type"): labels} if "type" in columns else {}
        table = read_table(self.path, section.line, section.text.split("\n"), columns, whole, by_column)
        if len(table) != count:
            raise FileFormatError(
                self.path, section.line, f"expected {count} rows of {name.title()}, found {len(table)}"
            )
        return dict(zip(columns, table.T, strict=True))

    def width(self, name: str) -> int:
        """How many values the first row of a section has."""
        first = re.search(r"^[ \t]*[^\s#].*", self.sections[name].text, re.M) if name in self.sections else None
        return len(words_of(first.group())) if first else 0


def _has_image_flags(row: list[str]) -> bool:
    """Whether the last three values can be image flags: integers, written with a point only if the ID is too."""
    if row[0].isdecimal():
        return all(re.fullmatch(r"[+-]?\d+", word) for word in row[-3:])
    return all(is_number(word) and to_float(word).is_integer() for word in row[-3:])


def _tdpd_species(file: DataFile, rows: list[list[str]]) -> int:
    """The number of species, which the heading that LAMMPS writes leaves out."""
    further = file.width("atoms") - len(atom_columns("atomic"))
    if further <= 3 or not all(map(_has_image_flags, rows)):
        return further
    if "via write_data" in file.title:
        return further - 3
    raise FileFormatError(
        file.path,
        file.sections["atoms"].line,
        f"cannot tell {further} species from {further - 3} with image flags; "
        f"give their number in the heading, as in 'Atoms # tdpd {further}', or in atom_style",
    )


def _atom_style(file: DataFile) -> str:
    """The style named after `Atoms #`, or else the only common one that the columns fit."""
    section, width = file.sections["atoms"], file.width("atoms")
    name, *arguments = [style_name(word) for word in re.findall(r"[\w/]+", section.comment.lower())] or [""]
    rows = [row for row in section.rows(2000) if len(row) == width]
    if name == "tdpd" and not arguments:
        return f"tdpd {_tdpd_species(file, rows)}"
    if name == "hybrid" and not arguments:
        raise FileFormatError(
            file.path,
            section.line,
            "cannot tell the sub-styles of the atom style hybrid; "
            "name them in the heading, as in 'Atoms # hybrid sphere dipole', or pass atom_style",
        )
    if name in ATOM_COLUMNS or name == "hybrid":
        return " ".join([name, *arguments])
    labels, ntypes = set(file.labels("atom").values()), file.count("atom types")

    def is_whole(word: str, low: int, high: float) -> bool:
        return is_number(word) and to_float(word).is_integer() and low <= to_float(word) <= high

    fitting = []
    for style in ("atomic", "charge", "molecular", "full", "sphere"):
        columns = atom_columns(style)
        fits = width == len(columns) or (width == len(columns) + 3 and all(map(_has_image_flags, rows)))
        place = columns.index("type")
        fits = fits and all(row[place] in labels or is_whole(row[place], 1, ntypes) for row in rows)
        if "mol" in columns:
            fits = fits and all(is_whole(row[1], 0, np.inf) for row in rows)
        if fits and ("mol" in columns or not file.count("bond types")):
            fitting.append(style)
    if len(fitting) != 1:
        found = f"they fit {' and '.join(fitting)}" if fitting else "no common style fits them and the atom types"
        raise FileFormatError(
            file.path,
            section.line,
            f"cannot tell the atom style from the {width} columns ({found}); "
            "name it in the heading, as in 'Atoms # full', or pass atom_style",
        )
    return fitting[0]


def _read_box(file: DataFile, periodic: ArrayLike) -> tuple[Box, Floats | None]:
    if "avec" in file.header:
        edges = [file.numbers(f"{name}vec") or row for name, row in zip("abc", np.eye(3).tolist(), strict=True)]
        return Box.from_vectors(edges, file.numbers("abc origin") or (0, 0, 0), periodic)
    if "xlo xhi" not in file.header:
        raise FileFormatError(file.path, None, "expected a data file, but its header has no line 'xlo xhi'")
    lo, hi = zip(*(file.numbers(f"{axis}lo {axis}hi") or (-0.5, 0.5) for axis in "xyz"), strict=True)
    return Box(lo, hi, file.numbers("xy xz yz"), periodic), None


def _sphere_volumes(diameters: Floats) -> Floats:
    """What turns a density into a mass. LAMMPS takes a point particle's density as its mass."""
    return np.where(diameters > 0, np.pi / 6 * diameters**3, 1.0)


def _turn(fields: dict[str, Any], box: Box, rotation: Floats) -> None:
    """Turn the vectors among a snapshot's fields into the frame of a general triclinic box."""
    shift = box.lo - box.lo @ rotation
    fields["positions"] = fields["positions"] @ rotation + shift
    for name in fields.keys() & {"velocities", "dipoles"}:
        fields[name] = fields[name] @ rotation
    columns = fields["columns"]
    for names in map(str.split, _VECTORS):
        if names[0] in columns:
            vectors = np.column_stack([columns[name] for name in names]) @ rotation
            columns.update(zip(names, (vectors + shift if names[0] == "x0" else vectors).T, strict=True))


def read_data(path: PathLike, atom_style: str | None = None, periodic: ArrayLike = True) -> Snapshot:
    """The atoms and topology of a data file.

    Parameters
    ----------
    path
        The file, which may be compressed with gzip.
    atom_style
        The words of the command `atom_style`, such as "hybrid sphere dipole". By default the style that follows
        `Atoms #`, or else the only common style that fits the columns.
    periodic
        One flag, or one for each axis, since the file does not say. By default all sides are periodic.

    Returns
    -------
    Snapshot
        In the file's units. Values that it has no field for, such as `espin`, are in its `columns`.
    """
    file = DataFile(path)
    for keyword, (line, values) in file.header.items():
        if not values or not re.fullmatch(r"[a-z ]+", keyword):
            raise FileFormatError(
                path, line, f"expected numbers and then a header keyword, found {' '.join([*values, keyword])!r}"
            )
    try:
        box, rotation = _read_box(file, periodic)
        fields = _read_atoms(file, atom_style) if file.count("atoms") or "atoms" in file.sections else {"positions": []}
        if rotation is not None and len(fields["positions"]):
            _turn(fields, box, rotation)
        counts = {kind: file.count(f"{kind} types") for kind in KINDS}
        if "masses" in file.sections:
            table = file.table("masses", counts["atom"], ["type", "mass"])
            if sorted(table["type"]) != list(range(1, counts["atom"] + 1)):
                raise FileFormatError(path, file.sections["masses"].line, "expected one mass for each atom type")
            fields["masses"] = table["mass"][np.argsort(table["type"])]
        for kind, size in TERM_SIZES.items():
            if file.count(f"{kind}s") or file.width(f"{kind}s"):
                columns = ["id", "type", *(f"atom{k + 1}" for k in range(size))]
                fields[f"{kind}s"] = np.column_stack(
                    [*file.table(f"{kind}s", file.count(f"{kind}s"), columns, kind).values()][1:]
                )
        stamp = dict(re.findall(r"(timestep|units) = (\w+)", file.title))
        step = int(stamp["timestep"]) if stamp.get("timestep", "").isdigit() else 0
        labels = {kind: file.labels(kind) for kind in KINDS}
        atoms = Snapshot(box, type_counts=counts, labels=labels, step=step, units=stamp.get("units"), **fields)
        for kind in KINDS:
            if atoms.type_counts[kind] > max(counts[kind], 1):
                raise InputError(
                    f"type {atoms.type_counts[kind]} is used, but the header says {counts[kind]} {kind} types"
                )
        for kind in TERM_SIZES:
            atoms.index(atoms.terms(kind)[:, 1:])
    except FileFormatError:
        raise
    except InputError as error:
        raise FileFormatError(path, None, str(error)) from None
    return atoms


def _read_atoms(file: DataFile, atom_style: str | None) -> dict[str, Any]:
    count = file.count("atoms")
    style = atom_style or (_atom_style(file) if "atoms" in file.sections else "atomic")
    columns = atom_columns(style)
    if file.width("atoms") == len(columns) + 3:
        columns += ["ix", "iy", "iz"]
    table = file.table("atoms", count, columns)
    fields: dict[str, Any] = {}
    for name, parts in {"positions": "x y z", "images": "ix iy iz", "dipoles": "mux muy muz"}.items():
        if parts.split()[0] in table:
            fields[name] = np.column_stack([table.pop(part) for part in parts.split()])
    names = {
        "id": "ids",
        "type": "types",
        "mol": "molecules",
        "q": "charges",
        "diameter": "diameters",
        "mass": "atom_masses",
    }
    fields |= {name: table.pop(column) for column, name in names.items() if column in table}
    if not fields["ids"].any():  # LAMMPS allows a file without IDs, in which all are 0
        fields["ids"] = np.arange(1, count + 1)
    # Bodies, lines, triangles and ellipsoids have a size of their own, which is not among these columns.
    shaped = table.keys() & {"bodyflag", "lineflag", "triangleflag"} or np.any(table.get("ellipsoidflag", 0))
    if "diameters" in fields and not shaped:
        fields["atom_masses"] = table.pop("density") * _sphere_volumes(fields["diameters"])
    if "velocities" in file.sections:
        further = further_velocities(style) if file.width("velocities") > 4 else []
        moving = file.table("velocities", count, ["id", "vx", "vy", "vz", *further])
        if not np.array_equal(np.sort(moving["id"]), np.sort(fields["ids"])):
            raise FileFormatError(file.path, file.sections["velocities"].line, "expected the same IDs as under Atoms")
        order = np.argsort(moving["id"])[np.argsort(np.argsort(fields["ids"]))]
        fields["velocities"] = np.column_stack([moving[name][order] for name in ("vx", "vy", "vz")])
        table |= {name: moving[name][order] for name in further}
    return fields | {"columns": table}


def atom_style_for(atoms: Snapshot) -> str:
    """The simplest atom style that holds all that a snapshot has."""
    bonded = atoms.molecules is not None or any(atoms.type_counts[kind] for kind in TERM_SIZES)
    charged = atoms.charges is not None and atoms.dipoles is None
    styles = [("full" if charged else "molecular") if bonded else "charge"] if bonded or charged else []
    styles += ["sphere"] * (atoms.diameters is not None or atoms.atom_masses is not None)
    styles += ["dipole"] * (atoms.dipoles is not None)
    return " ".join(["hybrid", *styles]) if len(styles) > 1 else (styles or ["atomic"])[0]


def format_data(atoms: Snapshot, atom_style: str | None = None) -> str:
    """The text of a data file. An atom style that would drop some of the snapshot's values is refused."""
    atoms.require_finite()
    if shaped := [name for name, column in SHAPE_FLAGS.items() if np.any(atoms.columns.get(column, 0))]:
        raise InputError(
            f"a snapshot lacks the shapes of atom_style {shaped[0]}: use a restart file, or replace(columns=None) "
            "to take the atoms for points"
        )
    style = atom_style or atom_style_for(atoms)
    columns, box, zeros = atom_columns(style), atoms.box, np.zeros(len(atoms))
    diameters = zeros if atoms.diameters is None else atoms.diameters
    masses = atoms.atom_masses
    if masses is None:
        masses = _sphere_volumes(diameters) if atoms.masses is None else atoms.masses[atoms.types - 1]
    densities = masses / _sphere_volumes(diameters)
    if atoms.atom_masses is None and not {"volume", *SHAPE_FLAGS.values()}.isdisjoint(columns):
        densities = atoms.columns.get("density", densities)
    values: dict[str, Array] = {
        **atoms.columns,
        "id": atoms.ids,
        "type": atoms.types,
        "mol": zeros.astype(int) if atoms.molecules is None else atoms.molecules,
        "q": zeros if atoms.charges is None else atoms.charges,
        "diameter": diameters,
        "density": densities,
        "mass": masses,
        **dict(zip("xyz", atoms.positions.T, strict=True)),
        **dict(zip(("mux", "muy", "muz"), (zeros,) * 3 if atoms.dipoles is None else atoms.dipoles.T, strict=True)),
    }
    dropped = [
        name for name in ("mol", "q", "diameter", "mux", "muy", "muz") if name not in columns and values[name].any()
    ]
    dropped += [f"{kind}s" for kind in TERM_SIZES if "mol" not in columns and len(atoms.terms(kind))]
    own_masses = "density" in columns or "mass" in columns
    if atoms.masses is not None and not own_masses and not np.allclose(masses, atoms.masses[atoms.types - 1]):
        dropped.append("atom_masses")
    if dropped or any(column not in values for column in columns):
        cause = (
            f"has no place for the snapshot's {', '.join(dropped)}" if dropped else "needs values that a snapshot lacks"
        )
        raise InputError(f"atom_style {style} {cause}; use atom_style {atom_style_for(atoms)}")

    units = f", units = {atoms.units}" if atoms.units else ""
    header = [f"LAMMPS data file via lammps_ext, timestep = {atoms.step}{units}\n", f"{len(atoms)} atoms"]
    header += [f"{len(atoms.terms(kind))} {kind}s" for kind in TERM_SIZES if len(atoms.terms(kind))]
    header += [f"{count} {kind} types" for kind, count in atoms.type_counts.items() if count]
    header += ["", *(f"{lo!r} {hi!r} {axis}lo {axis}hi" for lo, hi, axis in zip(box.lo, box.hi, "xyz", strict=True))]
    header += [f"{' '.join(map(repr, box.tilt))} xy xz yz"] if box.tilt else []
    sections = {
        f"{kind.title()} Type Labels": "".join(f"{number} {label}\n" for number, label in sorted(labels.items()))
        for kind, labels in atoms.labels.items()
        if len(labels) == atoms.type_counts[kind]
    }
    if atoms.masses is not None and (not own_masses or style.startswith(("hybrid", "smd"))):
        sections["Masses"] = format_rows(np.arange(1, atoms.ntypes + 1), atoms.masses)
    table = [ints(name, values[name], (len(atoms),)) if name in WHOLE_COLUMNS else values[name] for name in columns]
    sections[f"Atoms # {style}"] = format_rows(*table, atoms.images)
    if atoms.velocities is not None:
        further = [atoms.columns.get(name, zeros) for name in further_velocities(style)]
        sections["Velocities"] = format_rows(atoms.ids, atoms.velocities, *further)
    for kind in TERM_SIZES:
        terms = np.abs(atoms.terms(kind))
        sections[f"{kind.title()}s"] = format_rows(np.arange(1, len(terms) + 1), terms)
    return "\n".join(header) + "\n" + "".join(f"\n{name}\n\n{rows}" for name, rows in sections.items() if rows)


def write_data(atoms: Structure, path: PathLike, atom_style: str | None = None) -> None:
    """Write a data file that LAMMPS and `read_data` read back exactly.

    Parameters
    ----------
    atoms
        The system. Of its `columns`, those are written that the atom style has.
    path
        The file. A name that ends in `.gz` is compressed.
    atom_style
        The words of the command `atom_style`. By default the simplest style that holds the snapshot's fields.
    """
    atoms = as_snapshot(atoms)
    if atom_style and {"density", "mass"}.isdisjoint(atom_columns(atom_style)):
        atoms = _with_type_masses(atoms)
    write_text(path, format_data(atoms, atom_style))


def _with_type_masses(atoms: Snapshot) -> Snapshot:
    """The snapshot with its atoms' masses on their types, if they depend on the type alone."""
    if atoms.atom_masses is None:
        return atoms
    masses = np.full(atoms.ntypes, np.nan) if atoms.masses is None else atoms.masses.copy()
    masses[atoms.types - 1] = atoms.atom_masses
    if np.isnan(masses).any() or not np.array_equal(masses[atoms.types - 1], atoms.atom_masses):
        return atoms
    return atoms.replace(masses=masses, atom_masses=None)
