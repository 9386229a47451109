"""A script against its baseline or its published log."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from lammps_ext.batch.pool import Slot
from lammps_ext.engine.atoms import by_id, current_box, local
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.probe import live_energy
from lammps_ext.engine.worker import Rank
from lammps_ext.errors import Error, LammpsError
from lammps_ext.io.log import parse_log
from lammps_ext.model.arrays import Floats
from lammps_ext.model.box import Box
from lammps_ext.model.command import Command
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.regression.baseline import Recording
from lammps_ext.regression.outcome import Status
from lammps_ext.regression.sandboxed import case_session
from lammps_ext.regression.thermo_diff import DEFAULT_TOLERANCE, Difference, first_difference
from lammps_ext.regression.tolerances import Tolerances, tolerance_of
from lammps_ext.session.interpreter import Interpreter
from lammps_ext.session.outputs import require_whole
from lammps_ext.session.session import Send, Session
from lammps_ext.session.stages import Stage
from lammps_ext.session.thermo import full_precision
from lammps_ext.session.variables import define
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.ranks import DRIFT_MARGIN, matching_rows, mean_spacing, nudge_positions, rank_random_style


@dataclass(frozen=True)
class Script:
    """A script to run for a case."""

    path: Path
    text: str
    ranks: int
    timeout: float | None
    variables: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Seen:
    """What a run of a script gave. `failure` is the error that ended it, and `random` a style that draws by rank."""

    recording: Recording
    failure: str = ""
    random: str = ""
    box: Box | None = None


class _Started(Exception):  # noqa: N818
    """Ends a script at its first run."""


def _interpret(session: Session, script: Script) -> None:
    for name, value in script.variables.items():
        define(session, name, value)
    if status := Interpreter(session).run_text(script.text, script.path.name):
        raise LammpsError(f"the script ended with 'quit {status}'")


def _owned_forces(instance: Instance) -> Floats:
    ids, rows = by_id(instance, np.hstack([local(instance, "x", 3), local(instance, "f", 3)]))
    return np.column_stack([ids, rows])


def _start(rank: Rank, script: Script) -> tuple[float | None, Floats, Box | None]:
    """The energy and the forces before the first run, from a pass of their own that leaves the real one alone."""

    def stop(session: Session, command: Command, send: Send) -> None:
        if command.name in ("run", "minimize"):
            send(command.rewritten("run", 0))
            raise _Started
        send(command)

    with case_session(rank, script.path.parent) as session:
        session.add_layers(Stage.CHECKS, stop)
        try:
            _interpret(session, script)
        except _Started:
            call = session.engine.call
            return call(live_energy, "pe"), call(_owned_forces), call(current_box)
    return None, np.zeros((0, 7)), None


def _observe(rank: Rank, script: Script, start: bool, nudged: bool) -> Seen:
    random, failure, runs = "", "", 0

    def watch(session: Session, command: Command, send: Send) -> None:
        nonlocal random, runs
        if command.name in ("run", "minimize") and session.engine.call(Instance.setting, "box_exist"):
            random, runs = random or rank_random_style(session.state), runs + 1
            if nudged and "pre" not in command.words:
                session.engine.call(nudge_positions)
        send(command)

    with case_session(rank, script.path.parent) as session:
        session.add_layers(Stage.OBSERVERS, watch)
        session.add_layers(Stage.PRECISION, full_precision)
        try:
            _interpret(session, script)
            require_whole(session)
        except Error as error:
            failure = str(error)
        screen = session.engine.call(Instance.output)
        recording = Recording(screen.partition("\n")[0], script.ranks, session.state.units, parse_log(screen))
    energy, atoms, box = _start(rank, script) if start and runs else (None, recording.atoms, None)
    return Seen(replace(recording, energy=energy, atoms=atoms), failure, random, box)


def observe(slot: Slot, script: Script, start: bool = False, nudged: bool = False) -> Seen:
    """Run a script. With `start`, its initial energy and forces are taken too."""
    return slot.call(script.ranks, script.timeout, _observe, script, start, nudged)


def _start_difference(expected: Recording, seen: Seen, tolerances: Tolerances) -> str:
    found = seen.recording
    if expected.energy is None:
        return ""
    if found.energy is None or seen.box is None or len(found.atoms) != len(expected.atoms):
        return f"the first run starts with {len(found.atoms)} atoms where {len(expected.atoms)} are expected"
    old, new = (Snapshot(seen.box, recording.atoms[:, 1:4]) for recording in (expected, found))
    theirs, ours, spacing = expected.atoms[:, 4:], found.atoms[matching_rows(old, new), 4:], mean_spacing(new)
    largest = float(np.abs(theirs).max(initial=0))
    energy = max(abs(expected.energy), largest * spacing)
    subject = Subject("", "", 0, 0)
    compared: list[tuple[str, float | Floats, float | Floats, float]] = [
        ("energy", found.energy, expected.energy, energy),
        ("forces", ours, theirs, max(largest, energy / max(len(new), 1) / spacing)),
    ]
    for name, a, b, scale in compared:
        rows = ("atom", expected.atoms[:, 0].astype(int)) if name == "forces" else None
        check = subject.compare(
            name, a, b, scale, tolerance=tolerance_of(tolerances, name, DEFAULT_TOLERANCE), rows=rows
        )
        if check.status == "differs":
            worst = check.worst or {"lammps": a, "reference": b}
            what = f"force on atom {worst['atom']}" if rows else "energy"
            return (
                f"the initial {what} is {worst['lammps']} and should be {worst['reference']}: off by "
                f"{check.error:.1e} of its scale"
            )
    return ""


def _cause(slot: Slot, script: Script, seen: Seen, difference: Difference) -> str:
    """Whether a difference is there from the start, is chaos, or is neither."""
    if math.isnan(difference.gap) and not difference.row:
        return ""
    if (difference.run, difference.row) == (0, 0):
        return "It starts at step 0, so the set-up or the energy itself has changed."
    drift, ours = 0.0, seen.recording.runs[difference.run]
    with contextlib.suppress(Error, IndexError, KeyError):
        control = observe(slot, script, nudged=True).recording.runs[difference.run]
        if not difference.column:  # a minimization that ends on another step
            chaotic = not np.array_equal(control["Step"], ours["Step"])
            return (
                "It grows from rounding, as chaos does: a change in the 13th digit of the positions moves it too."
                * chaotic
            )
        drift = abs(control[difference.column][difference.row] - ours[difference.column][difference.row])
    effect = f"a change in the 13th digit of the positions moves this value by {drift:.1e}"
    if drift >= DRIFT_MARGIN * difference.gap:
        return f"It grows from rounding, as chaos does: the rows before agree, and {effect}."
    return (
        f"It starts after step 0, but is more than rounding can grow to: {effect}."
        if math.isfinite(difference.gap)
        else ""
    )


def compare(
    slot: Slot, script: Script, expected: Recording, tolerances: Tolerances, rounded: bool
) -> tuple[Status, str]:
    """Run a script and judge it. With `rounded`, the expected values are those of a log."""
    seen = observe(slot, script, start=expected.energy is not None)
    found = seen.recording
    difference = first_difference(expected.runs, found.runs, tolerances, found.units, rounded)
    early = difference is not None and (difference.run, difference.row) == (0, 0)
    other_ranks = expected.ranks != script.ranks
    origin = f"Expected from {expected.lammps} on {expected.ranks} rank(s), and run with {found.lammps}."
    known = {name.lower(): name for run in expected.runs for name in run}
    for name in tolerances.keys() - {*known.values(), "energy", "forces"}:
        if name.lower() in known:
            return "error", f"there is a tolerance for {name}, but the column is spelt {known[name.lower()]}"
    if seen.failure:
        return "failed", seen.failure + (f"\nSo {difference.text}." if difference else "")
    random = seen.random and other_ranks
    if not early and (text := _start_difference(expected, seen, tolerances | ({"forces": math.inf} if random else {}))):
        return "failed", f"{text}\nIt starts at step 0, so the set-up or the energy itself has changed.\n{origin}"
    if difference is None:
        return "passed", f"{sum(len(run.printed) for run in found.runs)} rows agree. {origin}"
    if random and not early:
        return (
            "skipped",
            f"only the first row can be compared, since {seen.random} draws its random numbers by rank. {origin}",
        )
    lines = [difference.text, _cause(slot, script, seen, difference), origin]
    lines += ["On other ranks, create_atoms numbers atoms anew, and velocity create needs 'loop geom'."] * other_ranks
    return "failed", "\n".join(filter(None, lines))
