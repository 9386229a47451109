"""What a stream of commands has set up so far. LAMMPS cannot be asked for most of it."""

from __future__ import annotations

import copy
import fnmatch
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from lammps_ext.errors import InputError
from lammps_ext.io.data import DataFile
from lammps_ext.io.locations import find_potential
from lammps_ext.io.numbers import is_number, to_float
from lammps_ext.io.text import PathLike
from lammps_ext.model.box import Box, Triple
from lammps_ext.model.command import Command, is_type_range, logical_lines, render
from lammps_ext.model.snapshot import KINDS, TERM_SIZES
from lammps_ext.model.units import DEFAULT_SKINS
from lammps_ext.styles.data_coefficients import coefficient_rows, merge_labels
from lammps_ext.styles.recorded import Definition, Recorded, Words
from lammps_ext.styles.style_commands import StyleCommands, file_place
from lammps_ext.styles.traits import Trait, has_trait

#: The kinds of force style that have coefficients.
FORCE_KINDS = ("pair", *TERM_SIZES)

_FORCE_COMMAND = re.compile(rf"({'|'.join(FORCE_KINDS)})_(style|coeff|modify)")
_KEPT = (
    "comm_modify",
    "dump_modify",
    "group",
    "neigh_modify",
    "thermo_modify",
    "min_modify",
    "kspace_modify",
    "compute_modify",
    "package",
    "suffix",
)
_MAX_RESTARTS = 100


@dataclass
class ScriptState:
    """The styles, coefficients, labels, fixes and settings in force.

    `kept` has the arguments of the commands that add up (`neigh_modify`, `thermo_modify` and the like), and
    `latest` those of the last command of each name. `restarts` remembers what went into each restart file that
    was written, so that the intended coefficients are known when it is read.
    """

    units: str = "lj"
    forces: dict[str, StyleCommands] = field(
        default_factory=lambda: {kind: StyleCommands(kind) for kind in FORCE_KINDS}
    )
    labels: dict[str, dict[int, str]] = field(default_factory=lambda: {kind: {} for kind in KINDS})
    fixes: dict[str, Definition] = field(default_factory=dict)
    computes: dict[str, Definition] = field(default_factory=dict)
    dumps: dict[str, Definition] = field(default_factory=dict)
    regions: dict[str, Definition] = field(default_factory=dict)
    #: The spacings of the lattice, which a session reads from LAMMPS.
    lattice: Triple = (1.0, 1.0, 1.0)
    variables: dict[str, Recorded] = field(default_factory=dict)
    kept: dict[str, list[Recorded]] = field(default_factory=dict)
    latest: dict[str, Recorded] = field(default_factory=dict)
    restarts: dict[str, ScriptState] = field(default_factory=dict)
    #: The temperature that `thermo_modify` gave a pressure compute, which outlasts the thermo style.
    pressure_temperatures: dict[str, str] = field(default_factory=dict)
    #: The masses that commands and data files gave, by type or range, the latest last. A potential may overrule them.
    masses: dict[str, float] = field(default_factory=dict)
    #: For each kind of force, where its coefficients came from, if not from commands and data files alone.
    sources: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, commands: str | Iterable[str], directory: PathLike = ".") -> ScriptState:
        """The setup that some commands describe. They may not use variables."""
        setup = cls()
        for _, line in logical_lines(commands if isinstance(commands, str) else "\n".join(commands)):
            setup.record(Command.parse(line), directory)
        return setup

    def record(self, command: Command, directory: PathLike, step: int = 0, box: Box | None = None) -> None:
        """Take note of a command that LAMMPS has accepted while it worked in `directory`.

        The `step` is needed for a fix or a compute only, and the `box` for a command that says EDGE.
        """
        name, words = command.name, Recorded(command.arguments, command.origin)
        defined = {"fix": self.fixes, "compute": self.computes, "dump": self.dumps}
        if match := _FORCE_COMMAND.fullmatch(name):
            getattr(self, f"_{match.group(2)}")(match.group(1), words, directory)
        elif name == "clear":
            vars(self).update(vars(ScriptState(variables=self.variables, restarts=self.restarts)))
        elif name == "units":
            self.units = words[0]
        elif name in defined:
            defined[name][words[0]] = made = Definition(words[1:], words.origin, words[0], step)
            made.lattice, made.box = self.lattice, box
        elif name == "region" and words[1] == "delete":
            self.regions.pop(words[0], None)
        elif name == "region":
            self.regions[words[0]] = made = Definition(("all", *words[1:]), words.origin, words[0])
            made.lattice, made.box = self.lattice, box
        elif name.startswith("un") and name[2:] in defined:
            defined[name[2:]].pop(words[0], None)
        elif name == "variable":
            self.variables[words[0]] = Recorded(words[1:], words.origin)
        elif name == "mass":
            self._mass(words[0], words[1])
        elif name == "labelmap":
            self._labelmap(words)
        elif name == "read_data":
            self._read_data(command, Path(directory, words[0]))
        elif name == "write_restart":
            self._write_restart(os.path.abspath(Path(directory, words[0])))
        elif name == "read_restart":
            self._read_restart(os.path.abspath(Path(directory, words[0])))
        elif name == "neigh_modify":
            self.kept.setdefault(name, []).append(Recorded(self._with_numbered_exclusions(words), words.origin))
        elif name in _KEPT:
            self.kept.setdefault(name, []).append(words)
        elif name in ("thermo_style", "kspace_style", "min_style"):
            self.kept.pop(name.replace("style", "modify"), None)
        if name.endswith("_modify") and words and words[0] in (owners := defined.get(name.removesuffix("_modify"), {})):
            owners[words[0]].modifiers.append(Recorded(words[1:], words.origin))
        if name == "thermo_modify" and (temperature := words.after("temp")):
            earlier = [*self.kept[name][:-1], Recorded(words[: words.index("temp")])]
            pressures = ["thermo_press", *(one for given in earlier for one in given.after("press"))]
            self.pressure_temperatures[pressures[-1]] = temperature[0]
        if name in ("group", "variable", "next", "set"):
            self._note_redefinition(name, words)
        self.latest[name] = words

    def _note_redefinition(self, command: str, words: Words) -> None:
        if command == "set":
            names = [word for word in words if word.startswith("i_")]
        else:
            names = (
                [words[0]]
                if command == "group"
                else [f"v_{word}" for word in words[: None if command == "next" else 1]]
            )
        for fix in self.fixes.values():
            fix.redefined = fix.redefined.union(names)

    @property
    def skin(self) -> float:
        """How far the neighbour list reaches beyond the cutoff."""
        given = self.latest.get("neighbor")
        return float(given[0]) if given else DEFAULT_SKINS[self.units]

    def replay(self, *names: str) -> list[str]:
        """The commands of these names that are in force, as text."""
        found = {name: self.kept.get(name, []) if name in _KEPT else [self.latest.get(name)] for name in names}
        return [render(name, *words) for name in names for words in found[name] if words is not None]

    def style_names(self, kind: str) -> list[str]:
        """The fix or compute styles in force, or the words of a force style's command among which its names are."""
        if kind in ("fix", "compute"):
            return [one.style for one in (self.fixes if kind == "fix" else self.computes).values()]
        declared = self.forces[kind]
        return [declared.style, *(declared.arguments if declared.hybrid else ())]

    def having(self, trait: Trait, *kinds: str) -> list[str]:
        """The names of the styles in force, of these kinds, that have a trait."""
        return [name for kind in kinds for name in self.style_names(kind) if has_trait(kind, name, trait)]

    def note_source(self, kind: str, source: str) -> None:
        """Have the report say this about the coefficients of one kind of force."""
        if source not in self.sources.setdefault(kind, []):
            self.sources[kind].append(source)

    def type_number(self, kind: str, word: str) -> str:
        """A type label as its number. Numbers and ranges stay."""
        numbers = (number for number, label in self.labels[kind].items() if label == word)
        return word if is_type_range(word) else str(next(numbers, word))

    def _with_numbered_exclusions(self, words: Words) -> Words:
        """The words of `neigh_modify`, with each label as the type that it names now. It may name another later."""
        numbered = list(words)
        for k in range(len(words)):
            if words[k : k + 2] == ("exclude", "type"):
                numbered[k + 2 : k + 4] = [self.type_number("atom", word) for word in words[k + 2 : k + 4]]
        return tuple(numbered)

    def _style(self, kind: str, words: Recorded, directory: PathLike) -> None:
        old = self.forces[kind]
        self.forces[kind] = new = StyleCommands(kind, words[0], words[1:], origin=words.origin)
        if kind != "pair" or old.style != new.style or new.hybrid:
            self.sources.pop(kind, None)
        new.inherits = kind == "pair" and (old.style == "restart" or (old.inherits and old.style == new.style))
        if kind == "pair" and old.style == new.style:  # LAMMPS then keeps the style, and changes only its settings
            new.modifiers = [change for change in old.modifiers if not new.hybrid or change[0] == "compute"]
            if not new.hybrid:
                new.rows, new.files, new.unknown = old.rows, old.files, old.unknown
                new.resettled = bool(old.rows)
                if old.rows and old.arguments != new.arguments and len({len(row) for row in old.rows}) > 1:
                    new.unknown = "pair_style was repeated with other settings after its coefficients were given"

    def _coeff(self, kind: str, words: Recorded, directory: PathLike) -> None:
        declaration, width = self.forces[kind], 2 if kind == "pair" else 1
        types = [self.type_number("atom" if kind == "pair" else kind, word) for word in words[:width]]
        declaration.add_row(tuple(types), words[width:], words.origin)
        first = width + file_place(words[width] if declaration.hybrid and words[width:] else declaration.style)
        for word in words[first : first + 1 + 2 * declaration.hybrid]:
            if not is_number(word) and (path := find_potential(word, directory)):
                declaration.files[word] = path

    def _modify(self, kind: str, words: Words, directory: PathLike) -> None:
        self.forces[kind].modifiers.append(words)

    def _mass(self, types: str, mass: str) -> None:
        types = self.type_number("atom", types)
        self.masses.pop(types, None)
        if is_number(mass) and is_type_range(types):
            self.masses[types] = to_float(mass)

    def _labelmap(self, words: Words) -> None:
        if words[0] == "clear":
            self.labels = {kind: {} for kind in KINDS}
        elif words[0] in KINDS:
            self.labels[words[0]].update(zip(map(int, words[1::2]), words[2::2], strict=True))

    def _read_data(self, command: Command, path: Path) -> None:
        words = command.words
        start = words.index("offset", 2) + 1 if "offset" in words[2:] else len(words)
        offsets = dict(zip(KINDS, map(int, words[start : start + 5] or [0] * 5), strict=True))
        try:
            file = DataFile(path)
            merged = {kind: merge_labels(self.labels[kind], file.labels(kind)) for kind in KINDS}
        except InputError as error:
            for declaration in self.forces.values():
                declaration.unknown = f"cannot tell whether the data file sets coefficients: {error}"
            return
        for word, *rest in file.sections["masses"].rows() if "masses" in file.sections else ():
            number = merged["atom"].get(int(word), int(word)) + offsets["atom"] if word.isdigit() else word
            self._mass(str(number), "".join(rest[:1]))
        if "nocoeff" not in words[2:]:
            for kind, row in coefficient_rows(file, merged, offsets):
                self._coeff(kind, Recorded(row, command.origin), path.parent)

    def _write_restart(self, pattern: str) -> None:
        self.restarts.pop(pattern, None)
        self.restarts[pattern] = copy.deepcopy(ScriptState(self.units, self.forces, self.labels, sources=self.sources))
        if len(self.restarts) > _MAX_RESTARTS:
            del self.restarts[next(iter(self.restarts))]

    def _read_restart(self, path: str) -> None:
        matches = [saved for name, saved in self.restarts.items() if name == path]
        similar = [saved for name, saved in self.restarts.items() if fnmatch.fnmatch(path, name)]
        if matches or (similar and all(saved == similar[0] for saved in similar)):
            saved = copy.deepcopy((matches or similar)[0])
            self.units, self.forces, self.labels = saved.units, saved.forces, saved.labels
            self.sources = saved.sources
        else:
            reason = "its settings come from a restart file, and cannot be read back exactly; give them again"
            self.sources = {}
            self.forces = {kind: StyleCommands(kind, "restart", unknown=reason) for kind in FORCE_KINDS}
