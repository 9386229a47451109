"""The `Simulation` that users hold."""

from __future__ import annotations

import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import closing, suppress
from types import TracebackType
from typing import Any, Literal, Self

from numpy.typing import ArrayLike

from lammps_ext.engine import values
from lammps_ext.engine.atoms import take_snapshot
from lammps_ext.engine.base import Engine, GuestEngine, LocalEngine
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.remote import RemoteEngine
from lammps_ext.engine.segments import call_after
from lammps_ext.errors import CrashError, FindingWarning, InputError, LammpsError
from lammps_ext.io.text import PathLike
from lammps_ext.model.arrays import Floats
from lammps_ext.model.ase_atoms import Structure
from lammps_ext.model.box import Box
from lammps_ext.model.command import Command, Word
from lammps_ext.model.peratom import PerAtom
from lammps_ext.model.snapshot import TERM_SIZES, Snapshot
from lammps_ext.model.thermo import Thermo
from lammps_ext.rules import Finding
from lammps_ext.rules.silence import rule_ids
from lammps_ext.session import saving
from lammps_ext.session.analyses import analyse
from lammps_ext.session.building import add_free_rules, new_session
from lammps_ext.session.evaluate import evaluate
from lammps_ext.session.findings import Findings
from lammps_ext.session.forcefield import bonded_styles
from lammps_ext.session.frames import PausingRun
from lammps_ext.session.interpreter import Interpreter
from lammps_ext.session.loading import load
from lammps_ext.session.nudging import current_forces
from lammps_ext.session.outputs import require_whole
from lammps_ext.session.progress import RunProgress
from lammps_ext.session.python_force import add_python_force, warn_of_script
from lammps_ext.session.scripts import lammps_flags
from lammps_ext.session.session import PROVIDE, Session
from lammps_ext.session.setting import on_ranks, set_atoms
from lammps_ext.session.stress import live_stress, require_box
from lammps_ext.session.templates import add_template, create_box
from lammps_ext.session.thermo import run_for_thermo
from lammps_ext.session.variables import define
from lammps_ext.styles.base import Wrapper, flag, real, whole
from lammps_ext.styles.compute import Analysis, Compute
from lammps_ext.styles.fix.python_force import PythonForce
from lammps_ext.styles.template import Template
from lammps_ext.verify.checkpoint import add_shares, check_now
from lammps_ext.verify.report import Report

#: What makes a variable's formula depend on a run: computes, fixes, forces and thermo keywords of those.
_NEEDS_RUN = re.compile(
    r"\b([cCfF]_\w+|[pk]e|temp|press|p[xyz]{2}|f([xyz]|max|norm|cm)|torque|e(total|nthalpy|conserve|couple|vdwl|coul"
    r"|pair|bond|angle|dihed|imp|mol|long|tail))\b"
)
_STATE = ("positions", "velocities", "box", "charges", "types", "images")


def _speaking_session(engine: Engine, ignored: Iterable[str]) -> Session:
    def tell(finding: Finding) -> None:
        if engine.speaks:
            warnings.warn(FindingWarning(finding), stacklevel=_callers_level())

    session = new_session(engine)
    session.silence.everywhere.update(ignored)
    add_free_rules(session, tell)
    return session


def _callers_level() -> int:
    """The `stacklevel` at which a warning names the user's line."""
    frame, level = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("lammps_ext."):
        frame, level = frame.f_back, level + 1
    return level


class Simulation:
    """A LAMMPS instance.

    By default it runs in this process. With `ranks=N` it runs on N worker processes, which a crash cannot take
    Python down with; `timeout` then limits each call, in seconds. With `comm` it runs on a communicator under
    `mpiexec`, and every rank makes the same calls and gets the same results.

    `log` names a log file, `flags` are LAMMPS's command-line flags, and `variables` are set as `-var` sets them.
    LAMMPS's warnings, and the findings of the rules that cost nothing, arrive as `FindingWarning`. `ignore` has the IDs
    of rules to silence. A long `run` or `frames` shows a bar on a terminal or in a notebook; `progress=False` hides it.

    >>> with Simulation() as sim:
    ...     sim.command("variable answer equal 6*7")
    ...     sim.variable("answer")
    42.0
    """

    def __init__(
        self,
        ranks: int | None = None,
        *,
        comm: Any = None,
        log: PathLike | None = None,
        flags: Sequence[str] = (),
        variables: Mapping[str, object] | None = None,
        timeout: float | None = None,
        ignore: str | Iterable[str] = (),
        progress: bool = True,
    ) -> None:
        ignored = rule_ids(ignore)
        self._progress = progress
        if ranks is not None and comm is not None:
            raise InputError("give either ranks or comm, not both")
        if timeout is not None and (ranks is None or not real("timeout", timeout, 0, strict=True)):
            raise InputError("a timeout needs ranks=N: only worker processes can be stopped at any moment")
        if {"-screen", "-sc", "-partition", "-p"} & {*lammps_flags(flags)}:
            raise InputError("a Simulation keeps LAMMPS's screen for itself and has one partition; use log and comm")
        arguments = ["-log", "none" if log is None else os.path.abspath(log), "-nocite", *flags]
        if ranks is not None:
            engine: Engine = RemoteEngine(ranks, arguments, timeout=timeout)
        else:
            engine = LocalEngine(None, arguments) if comm is None else GuestEngine(comm, arguments)
        self._attach(_speaking_session(engine, ignored))
        try:
            for name, value in (variables or {}).items():
                define(self.session, name, str(value))
        except BaseException:
            self.close()
            raise

    @classmethod
    def of(cls, session: Session) -> Self:
        """The simulation of a session that is set up already, as those of a batch's jobs are."""
        simulation = cls.__new__(cls)
        simulation._progress = False
        simulation._attach(session)
        return simulation

    def _attach(self, session: Session) -> None:
        self.session = session
        self._engine: Engine = session.engine
        self._interpreter = Interpreter(session)
        self._ignored = tuple(session.silence.everywhere)

    def __setattr__(self, name: str, value: object) -> None:
        is_of_a_subclass = type(self) is not Simulation and name not in _STATE
        if not (name.startswith("_") or name == "session" or is_of_a_subclass):
            example = name if name in _STATE else "positions"
            raise AttributeError(
                f"cannot assign to {name!r} of a simulation: use sim.set({example}=...) for the atoms and the box, "
                "and sim.command for LAMMPS's settings"
            )
        super().__setattr__(name, value)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Simulation on {self.ranks} rank(s), {len(self.session.history)} commands so far>"

    def close(self) -> None:
        """End LAMMPS and its workers. Raises `LammpsError` if the end of a log could not be written."""
        try:
            # While an exception is on its way, other ranks may never come here.
            if self._engine.alive and sys.exception() is None:
                with suppress(CrashError, OSError):  # the workers, or their working directory, are gone
                    require_whole(self.session)
        finally:
            self._engine.close()

    def reset(self) -> None:
        """Start again with a new LAMMPS on the same ranks. Unlike `clear`, this also forgets variables."""
        self._engine.restart()
        self._attach(_speaking_session(self._engine, self._ignored))

    @property
    def ranks(self) -> int:
        return self._engine.size

    @property
    def step(self) -> int:
        return int(self._engine.call(Instance.value, "ntimestep"))

    @property
    def output(self) -> str:
        """All that LAMMPS has printed."""
        require_whole(self.session)
        return self._engine.call(Instance.output, everything=True)

    @property
    def findings(self) -> list[Finding]:
        """The mistakes found and the warnings that LAMMPS has printed, since the start or `reset`."""
        return list(Findings.of(self.session).found)

    def command(self, text: str) -> None:
        """Run LAMMPS input, one line or many. Loops and `if` work, and `quit` ends the text, not Python."""
        self._raise_for(self._interpreter.run_text(text))

    def file(self, path: PathLike) -> None:
        """Run an input script."""
        self._raise_for(self._interpreter.run_file(path))

    @staticmethod
    def _raise_for(status: int) -> None:
        if status:
            raise LammpsError(f"the input ended with 'quit {status}'")

    def execute(self, *words: Word) -> None:
        """Run one command given as words, which may hold spaces, quotes or any other text."""
        self._raise_for(self._interpreter.run_command(Command.of(*words)))

    def add(self, *wrappers: Wrapper) -> None:
        """Bring styles and molecule templates into the simulation."""
        for wrapper in wrappers:
            if not isinstance(wrapper, Wrapper):
                raise InputError(f"expected a wrapper such as pair.Nb3bHarmonic, found {wrapper!r:.80}")
            if isinstance(wrapper, Template):
                add_template(self.session, wrapper)
            elif isinstance(wrapper, PythonForce):
                add_python_force(self.session, wrapper)
            else:
                self.session.add(wrapper)

    def create_box(
        self,
        box: Box,
        *templates: Template,
        types: Mapping[str, int] | None = None,
        extra: Mapping[str, int] | None = None,
    ) -> None:
        """Make an empty box, and a region "box", with the types, labels and room that the templates need.

        The templates are added. Units, boundaries and atom style follow from the arguments, unless a command has
        set them. `types` asks for more types than the templates use: {"atom": 3}. `extra` adds to the room
        on each atom, for bonds that form later: {"extra/special/per/atom": 20}.
        """
        create_box(self.session, box, templates, types or {}, extra or {})

    def load(self, atoms: Structure, atom_style: str | None = None, extra: Mapping[str, int] | None = None) -> None:
        """Make the box and the atoms of a snapshot, or of ASE's `Atoms`, which are converted to the units in force.

        Units, boundaries and atom style follow the snapshot, unless a command has set them. `extra` reserves
        room as the keywords of `read_data` do: {"extra/bond/per/atom": 2}.
        """
        load(self.session, atoms, atom_style, extra or {})

    def run(self, steps: int, *keywords: Word) -> Thermo:
        """Run dynamics, and return the thermo rows at full precision. `keywords` are those of `run`."""
        command = Command.of("run", whole("steps", steps, 0), *keywords)
        length = int(command.words[1]) - (self.step if "upto" in command.words else 0)
        with closing(RunProgress(self._engine, length, self._progress)) as progress, progress.running(length):
            return run_for_thermo(self.session, command)

    def frames(self, steps: int, every: int = 1) -> Iterator[Snapshot]:
        """Run dynamics, and yield a snapshot after every `every` steps and after the last one.

        The trajectory is that of `run(steps)`, with its ramps and its random numbers, even if the loop reads values.
        After a command that changes the system, LAMMPS sets the run up again, and the ramps go on. The run advances
        only as the loop does, so `break` leaves the simulation on the step of the last snapshot.
        """
        run = PausingRun(lambda: self.session, whole("steps", steps, 0), whole("every", every, 1), self._progress)
        return (self.snapshot() for _ in run)

    def minimize(self, etol: float = 0.0, ftol: float = 1e-8, maxiter: int = 1000, maxeval: int = 10000) -> Thermo:
        """Minimize the energy, and return the thermo rows. Their `converged` and `stop_reason` tell how it ended."""
        limits = whole("maxiter", maxiter, 0), whole("maxeval", maxeval, 0)
        return run_for_thermo(
            self.session, Command.of("minimize", real("etol", etol, 0), real("ftol", ftol, 0), *limits)
        )

    def snapshot(self) -> Snapshot:
        """A copy of the system. Its forces are None unless a run has computed them for these positions."""
        atoms = self._engine.call(take_snapshot, self.session.forces_current and not self.session.has_shake_springs)
        labels = self.session.state.labels
        return atoms.replace(labels=labels) if any(labels.values()) else atoms

    def set(
        self,
        *,
        positions: ArrayLike | None = None,
        velocities: ArrayLike | None = None,
        box: Box | None = None,
        charges: ArrayLike | None = None,
        types: ArrayLike | None = None,
        images: ArrayLike | None = None,
        ids: ArrayLike | None = None,
    ) -> None:
        """Change the atoms or the box. What is left out stays as it is, and bad input changes nothing.

        Parameters
        ----------
        positions, velocities : (n, 3) arrays, in the simulation's units
            Atoms may move any distance. They are wrapped into a periodic box, and their image flags follow.
        box : Box
            With the same periodic axes. The atoms are not scaled with it.
        charges, types : (n,) arrays
        images : (n, 3) array of whole numbers
            The image flags that go with `positions`. By default they are those of `snapshot().positions`, of
            `snapshot().unwrapped` or of the positions that were set last, whichever the new ones resemble most.
        ids : (n,) array
            The atom of each row. By default all atoms, in the order of `snapshot().ids`.
        """
        arrays = {"positions": positions, "velocities": velocities, "charges": charges, "types": types}
        set_atoms(self.session, {**arrays, "images": images}, ids, box)

    def forces(self) -> Floats:
        """The force on each atom, in the order of `snapshot().ids`. They are computed first if they are stale."""
        return current_forces(self.session)

    def on_ranks(self, function: Callable[..., Any], *args: Any) -> list[Any]:
        """Call `function(lmp, *args)` with each rank's own `lammps` object, and return the results by rank.

        Forces and computes count as stale afterwards. What the function does is not recorded: `script` lacks it, and
        `save` and `check` do not know of styles, fixes or settings that it defines.
        """
        return on_ranks(self.session, function, args)

    def compute(self, name: str, shape: values.Shape | None = None) -> Any:
        """The values of a compute: "scalar", "vector", "array", "atom" or "local", by default the first it has.

        Per-atom values come as a `PerAtom`. A `run 0` comes first if the last run did not leave them current.
        """
        if not self._engine.call(Instance.has, "compute", name):
            raise InputError(f"there is no compute {name!r}")
        return self._current(lambda: self._engine.call(values.output_of, "compute", name, shape))

    def fix(self, name: str, shape: values.Shape | None = None) -> Any:
        """The values of a fix, in the shapes that `compute` has."""
        self._require_finished_average(name)
        return self._current(lambda: self._engine.call(values.output_of, "fix", name, shape))

    def _require_finished_average(self, fix: str) -> None:
        """Between its outputs, `fix ave/atom` holds a running sum, and the library hands that out."""
        defined = self.session.state.fixes.get(fix)
        if defined and defined.style == "ave/atom" and self.step % (period := int(defined.arguments[2])):
            raise InputError(f"fix {fix} has its average only on multiples of step {period}, and this is {self.step}")

    def variable(self, name: str) -> Any:
        """The value of a variable: a number, text, an array or a `PerAtom`."""

        def read() -> Any:
            if self.session.segment:
                return self._engine.call(call_after, self.session.segment, values.variable_value, name)
            return self._engine.call(values.variable_value, name)

        formula = self._formula(name, set())
        for fix in re.findall(r"\b[fF]_(\w+)", formula):
            self._require_finished_average(fix)
        return self._current(read) if _NEEDS_RUN.search(formula) else read()

    def per_atom(self, name: str) -> PerAtom:
        """One of LAMMPS's per-atom arrays, such as "omega", or one of `fix property/atom`, such as "i_flag"."""
        self.session.execute(Command.of(PROVIDE, name))

        def read() -> PerAtom:
            return self._engine.call(values.property_values, name)

        found: PerAtom = self._current(read) if name in ("f", "torque") else read()
        return found

    def evaluate(self, compute: Compute, method: Literal["lammps", "fast", "reference"] | None = None) -> Any:
        """A compute's result for the system as it stands. This does not change the trajectory.

        `method` asks for LAMMPS's own compute, the fast path or the plain reference.
        """
        if method not in (None, "lammps", "fast", "reference"):
            raise InputError(f"the method must be 'lammps', 'fast' or 'reference', not {method!r}")
        self.session.prepare()
        if isinstance(compute, Analysis):
            return analyse(compute, self.session, method, add_shares)
        return evaluate(compute, self.session, self.snapshot(), method)

    def energy(self) -> float:
        """The potential energy of the whole system, in energy units. In lj units too, it is not per atom.

        A `run 0` comes first if the last run did not leave it current.
        """
        require_box(self.session, "energy")
        return float(self.compute("thermo_pe", "scalar"))

    def stress(self, unit: str | None = "GPa", *, kinetic: bool = True) -> Floats:
        """The 3 x 3 stress -(sum(m v_a v_b) + W_ab) / V, with the virial W and the volume V of the box.

        It is positive in tension: the negative of LAMMPS's pressure tensor. A `run 0` comes first if the last run did
        not leave it current.

        Parameters
        ----------
        unit
            "GPa" (the default), "MPa", "kPa", "Pa", "bar", "kbar", "atm" or "eV/A^3". None gives the pressure unit of
            the simulation, and is the only choice in lj units and in two dimensions.
        kinetic
            Whether the motion of the atoms counts, as it does in the thermo output. Default True.
        """
        return live_stress(self.session, lambda name: self.compute(name, "vector"), unit, flag("kinetic", kinetic))

    def term_energies(self, kind: str) -> Floats:
        """The energy of each "bond", "angle", ... of `snapshot()`, from the formula of its style.

        A term that SHAKE holds or that `delete_bonds` has switched off has none.
        """
        styles = bonded_styles(self.session, kind) if kind in TERM_SIZES else None
        if styles is None:
            raise InputError(f"the simulation has no {kind} style with a reference")
        terms = self._engine.call(take_snapshot, forces=False, signed=True).terms(kind)
        switched_on: Floats = terms[terms[:, 0] != 0, 0] > 0
        return styles.energies(self.snapshot()) * switched_on

    def save(self, path: PathLike) -> None:
        """Write a restart file, or a data file if the name ends in `.data`, and the script `PATH.in` that resumes it.

        The script has the styles with their exact coefficients, and the groups, fixes, computes and settings.
        Old files are replaced only when the new ones are whole and on the disk. This does not change the trajectory.
        """
        saving.save(self.session, path)

    def resume(self, path: PathLike) -> None:
        """Go on from what `save` wrote."""
        saving.resume(self.session, path)

    def _formula(self, name: str, seen: Set[str]) -> str:
        """A variable's formula, and those of the variables in it."""
        style, *words = self.session.state.variables.get(name, ("",))
        formula = " ".join(words) if style in ("equal", "vector", "atom", "format") else ""
        inner = {*re.findall(r"\bv_(\w+)", formula), *words[:1] * (style == "format")} - seen
        return " ".join([formula, *(self._formula(other, seen | inner) for other in inner)])

    def _current(self, read: Callable[[], Any]) -> Any:
        if self.session.values_current:
            try:
                return read()
            except LammpsError as error:
                if not re.search("not tallied|not current", error.message):
                    raise
        paused = self.session.segment
        span = ("start", paused.start, "stop", paused.stop) if paused and paused.last == self.step else ()
        self.session.execute_own(Command.of("run", 0, *span, "post", "no"))
        return read()

    def check(self, thorough: bool = False, ignore: str | Iterable[str] = ()) -> Report:
        """Compare the simulation as it stands with the references. This does not change the trajectory.

        The report has the findings so far, and what all rules can see without a run. `thorough` adds the probes that
        need no reference. `ignore` has the IDs of rules to silence in this report.
        """
        ignored = rule_ids(ignore)
        self.session.prepare()
        report = check_now(self.session, thorough)
        report.silence(ignored)
        return report

    def script(self) -> str:
        """A plain input script that does what this simulation has done, with its loops unrolled."""
        warn_of_script(self.session)
        return self.session.script()
