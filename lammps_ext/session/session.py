"""A stream of commands to one engine, and what is known about its state."""

from __future__ import annotations

import bisect
import os
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol, TypeVar

from lammps_ext.engine.atoms import current_box
from lammps_ext.engine.base import Engine
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.probe import Wrapped, energy_is_tallied, evaluate_in_place, unwrap
from lammps_ext.engine.segments import Segment, expand_after
from lammps_ext.engine.warned import command_warnings
from lammps_ext.errors import Error, LammpsWarning
from lammps_ext.io.text import write_text
from lammps_ext.model.change import Change
from lammps_ext.model.command import NO, Command, render
from lammps_ext.rules.silence import Silence
from lammps_ext.session.stages import Stage
from lammps_ext.styles.base import Wrapper
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.script_state import ScriptState
from lammps_ext.styles.template import Entry

T = TypeVar("T")
Send = Callable[[Command], None]

#: Commands after which every compute still gives what it gave.
_KEEP_VALUES = {
    *("print", "variable", "log", "echo", "shell", "info", "timer", "region", "lattice", "restart"),
    *("thermo", "thermo_style", "dump", "dump_modify", "undump", "uncompute", "min_style", "min_modify"),
    "write_dump",
}
#: Commands after which the forces are still those of the atoms as they stand.
_KEEP_FORCES = _KEEP_VALUES | {
    *("compute", "compute_modify", "fix", "fix_modify", "unfix", "thermo_modify", "velocity", "timestep", "mass"),
    *("molecule", "write_coeff", "labelmap", "run_style", "next"),
}
CONSTRAINTS = ("shake", "rattle")
#: A command that only the layers see.
PREPARE = "lammps_ext_prepare"
#: Another, before the per-atom property that it names is read.
PROVIDE = "lammps_ext_provide"
#: Begins the names of variables that hold a piece of text for one command.
OWN_TEXT = "lammps_ext_text"
#: The commands before which forces are about to be computed.
EVALUATIONS = ("run", "minimize", "rerun", PREPARE)


class Layer(Protocol):
    """Sees each command before LAMMPS does, and passes on what it chooses.

    An attribute `sees` limits it to those names. No command holds others: `if`, `partition` and `run ... every` arrive
    as the commands that they carry out, the last as one plain `run` for each segment.
    """

    def __call__(self, session: Session, command: Command, send: Send) -> None: ...


def _lengths(command: Command) -> tuple[str, ...]:
    """The words of `run` or `minimize` up to its number of steps."""
    return command.words[: 4 if command.name == "minimize" else 2]


class Session:
    """Sends commands through `layers` to an engine, and keeps the record of what arrived.

    `forces_current` and `values_current` tell whether the last run still describes the system, and `changes`
    counts the commands that may have given a check something new to see. `literals` has the variables whose values
    must stay one word, whatever characters they hold, and `templates` the files and models of each molecule template.
    `found` keeps the outcome of trials that tell whether this LAMMPS has a fault. What else a feature must
    remember, it keeps in `feature`.
    """

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.layers: list[Layer] = []
        self._stages: list[Stage] = []
        self._features: dict[type, Any] = {}
        self.state = ScriptState()
        self.history: list[str] = []
        #: The changes from arrays, by the comment that stands for each in `history`, and about how large they are.
        self.set_changes: dict[str, Change] = {}
        self.set_bytes = 0
        #: Why the history no longer makes a script, if it does not.
        self.refuses_script = ""
        self.files: dict[str, str] = {}
        self.templates: dict[str, list[tuple[Path, Entry]]] = {}
        self.found: dict[str, bool] = {}
        self.literals: dict[str, str] = {}
        #: The values that variables of the force field had on the last step, which `evaluate_in_place` keeps to.
        self.held_variables: dict[str, float] = {}
        self.forces_current = self.values_current = self.computes_ready = False
        #: Whether the total energy and forces hold the springs that SHAKE turns into for `evaluate_in_place`.
        self.has_shake_springs = False
        #: The fixes that were there when the forces were last computed.
        self.acting_fixes: list[Definition] = []
        #: Whether that was in a `run`. In a minimization, and in `evaluate_in_place`, only some of them act.
        self.forces_are_of_a_run = False
        #: The segment of a `run ... every` whose commands are being carried out.
        self.segment: Segment | None = None
        #: Whether the present `run` is a segment that has another before it, and one that has another after it.
        self.continues_run = self.run_goes_on = False
        self.locate: Callable[[str], Path] = lambda name: Path(engine.directory, name)
        #: Called with each line of a script before its variables are substituted.
        self.before_line: Callable[[str], None] = lambda line: None
        #: Called with the name and the text of each script that is opened.
        self.keep_source: Callable[[str, str], None] = lambda name, text: None
        #: May cut a script's `run` or `minimize` short. It sees a `run ... every` whole.
        self.shorten: Callable[[Command], Command] = lambda command: command
        #: The `run` or `minimize` in progress as the script gave it, and whether that was cut.
        self.asked_run: Command | None = None
        self.run_is_cut = False
        #: The error that an evaluation outside a run is known to give here, if any.
        self.refuses_evaluation = ""
        self.warn: Callable[[str], None] = self._warn
        #: Gives a message the user's paths in place of private ones.
        self.public: Callable[[str], str] = lambda text: text
        #: The findings that are ignored. Unlike a feature, it outlasts `clear`.
        self.silence = Silence()
        #: If a layer has put a list here, it gets the warnings that the recorded commands make LAMMPS print.
        self.heard: list[str] | None = None
        #: Whether the present command is the package's own idea, so that the rules have nothing to say about it.
        self.is_own_command = False
        self.changes = 0
        self._probed = False
        self._wrapped: Wrapped | None = None

    def add_layers(self, stage: Stage, *layers: Layer) -> None:
        place = bisect.bisect_right(self._stages, stage)
        self.layers[place:place] = layers
        self._stages[place:place] = [stage] * len(layers)

    def feature(self, kind: type[T]) -> T:
        """The one instance of a class in which a feature keeps its state. `clear` starts it afresh."""
        if kind not in self._features:
            self._features[kind] = kind()
        found: T = self._features[kind]
        return found

    def _warn(self, message: str) -> None:
        if self.engine.speaks:
            warnings.warn(message, LammpsWarning, stacklevel=2)

    def execute(self, command: Command, depth: int = 0) -> None:
        """Pass a command through the layers and on to LAMMPS."""
        layers, name = self.layers, command.name
        try:
            while depth < len(layers) and name not in getattr(layers[depth], "sees", command.words):
                depth += 1
            if depth < len(layers):
                layers[depth](self, command, lambda passed: self.execute(passed, depth + 1))
            elif command.name not in (PREPARE, PROVIDE):
                self._send(command)
        except Error as error:
            raise error.with_traceback(None) from None  # the way through the layers tells a user nothing

    def execute_own(self, command: Command) -> None:
        """Execute and record a command that the user did not ask for."""
        outer, self.is_own_command = self.is_own_command, True
        try:
            self.execute(command)
        finally:
            self.is_own_command = outer

    @contextmanager
    def shortened(self, command: Command) -> Iterator[Command]:
        """The command to carry out in place of a script's."""
        short, outer = self.shorten(command), (self.asked_run, self.run_is_cut)
        if command.name in ("run", "minimize"):
            self.asked_run, self.run_is_cut = command, _lengths(short) != _lengths(command)
        try:
            yield short
        finally:
            self.asked_run, self.run_is_cut = outer

    def substitute(self, text: str, origin: str = "") -> str:
        """A text with the present values in place of its variables, except inside quotes."""
        if self.segment:
            return self.engine.call(expand_after, self.segment, text, origin)
        return self.engine.call(Instance.expand, text, origin)

    def prepare(self) -> None:
        """Let the layers do what they do before a run, for an evaluation that is none."""
        self.execute(Command.of(PREPARE))

    def _send(self, command: Command) -> None:
        self._unwrap()
        running = command.name in ("run", "minimize")
        if command.name == "run" and self._probed and command.option("pre") in NO:
            words = list(command.words)
            words[words.index("pre") + 1] = "yes"  # the neighbour lists of the last run are gone
            command = command.rewritten(*words)
        self.values_current &= command.name in _KEEP_VALUES and not self._redefines(command)
        if command.name not in _KEEP_FORCES or self._changes_constraints(command):
            self.forces_current = False
            self.changes += command.words[:2] != ("run", "0")
        directory = self.engine.directory
        try:
            if self.heard is None:
                self.engine.call(Instance.command, command.text, command.origin)
            else:
                self.heard += self.engine.call(command_warnings, command.text, command.origin)
        except KeyboardInterrupt:
            self.history.append(f"# interrupted: {command.text.splitlines()[0]}")
            raise
        self.record(command, directory)
        if running:
            self.forces_current = self.values_current = True
            self.has_shake_springs, self.forces_are_of_a_run = False, command.name == "run"
            self._probed, self.computes_ready = False, True
            self.acting_fixes = list(self.state.fixes.values())
        elif command.name == "read_restart":
            self.state.units = self.engine.call(Instance.value, "units")
        elif command.name == "clear":
            self.templates.clear()
            self._features.clear()
            self.held_variables.clear()
        elif command.name == "shell":
            self.engine.directory_may_have_changed()

    def record(self, command: Command, directory: str = ".") -> None:
        """Take note of a command that LAMMPS has carried out, or that a layer has in its place."""
        self.history.append(command.text)
        step = self.engine.call(Instance.value, "ntimestep") if command.name in ("fix", "compute") else 0
        needs_box = "EDGE" in command.words and self.engine.call(Instance.setting, "box_exist")
        self.state.record(command, directory, step, self.engine.call(current_box) if needs_box else None)
        if command.name == "lattice":
            x, y, z = (self.engine.call(Instance.value, f"{axis}lattice") for axis in "xyz")
            self.state.lattice = x, y, z
        if command.name in ("compute", "fix"):
            self.changes += 1
        if command.name == "compute":
            self.computes_ready = self.values_current = False
        if command.name in ("velocity", "mass"):  # LAMMPS would give the values that it cached on this step
            self.computes_ready = False

    def _redefines(self, command: Command) -> bool:
        """Whether a command changes a variable or a region, which a compute may have read."""
        if command.name == "variable":
            return any(name in self.state.variables and not name.startswith(OWN_TEXT) for name in command.words[1:2])
        return command.name == "region" and command.words[2:3] == ("delete",)

    def _changes_constraints(self, command: Command) -> bool:
        if command.name not in ("fix", "unfix") or not command.arguments:
            return False
        styles = [*command.words[3:4], *self.state.fixes.get(command.words[1], ())[1:2]]
        return any(style.startswith(CONSTRAINTS) for style in styles)

    def unrecorded(self, *lines: str) -> None:
        """Run commands that are the package's own business, past the layers and the record."""
        self.engine.call(Instance.commands, lines)

    def add(self, wrapper: Wrapper) -> None:
        """Run a wrapper's commands."""
        for name, text in wrapper.files().items():
            self.store(name, text)
        for line in wrapper.commands_for(self.state, self.engine.folder):
            self.execute(Command.parse(line))

    def store(self, name: str, text: str, keep: bool = True) -> Path:
        """Put a file where LAMMPS can read it. With `keep` it becomes part of the equivalent script."""
        path = self.engine.folder / name
        self.engine.once(lambda: write_text(path, text))
        if keep:
            self.files[name] = text
        return path

    def energy_is_current(self) -> bool:
        return self.forces_current and self.engine.call(energy_is_tallied)

    def evaluate_in_place(self) -> None:
        """Make energy and forces current without changing the trajectory."""
        self.evaluated_elsewhere()
        held = self.held_variables
        self.unrecorded(*(render("variable", name, "equal", value) for name, value in held.items()))
        try:
            self._wrapped = self.engine.call(evaluate_in_place, self.state.replay("min_style", "min_modify"))
        finally:
            if held and self.engine.alive:
                self.unrecorded(*(render("variable", name, *self.state.variables[name]) for name in held))
        self.forces_current = self.computes_ready = True
        self.forces_are_of_a_run = False
        self.acting_fixes = list(self.state.fixes.values())
        self.has_shake_springs = any(fix.style in CONSTRAINTS for fix in self.state.fixes.values())

    def evaluated_elsewhere(self) -> None:
        """Take note that an unrecorded command is about to rebuild LAMMPS's lists."""
        self._unwrap()
        self._probed, self.forces_current, self.values_current = True, False, False

    def changed_directly(self, wraps: bool = False) -> None:
        """Take note of a change that is no command. One that `wraps` has put all atoms into the box for good."""
        if wraps:
            self._wrapped = None
        self.evaluated_elsewhere()
        self.computes_ready = False
        self.changes += 1

    def _unwrap(self) -> None:
        """Undo the wrapping of the last evaluation. The neighbour lists then no longer fit the positions."""
        if self._wrapped is not None:
            wrapped, self._wrapped, self.computes_ready = self._wrapped, None, False
            self.engine.call(unwrap, wrapped)

    def script(self) -> str:
        """A plain input script that does the same. It begins by writing the files that the package made."""
        if self.refuses_script:
            raise Error(f"there is no script of this simulation: {self.refuses_script}")
        prefix = f"{self.engine.folder}{os.sep}"
        lines, files = [], dict(self.files)
        for line in self.history:
            lines.append(line)
            if change := self.set_changes.get(line):
                commands, read = change.commands(self.engine.folder / f"set-{len(lines)}.dump")
                lines += commands
                files |= read
        writes = [
            render("print", piece, "append" if k else "file", name, "screen", "no")
            for name, text in files.items()
            # LAMMPS drops empty lines from a script, even inside triple quotes, so each is printed on its own.
            for k, piece in enumerate(piece.removesuffix("\n") for piece in re.findall(r"(?:.+\n)+|\n", text))
        ]
        return "".join(f"{line}\n" for line in [*writes, *(line.replace(prefix, "") for line in lines)])
