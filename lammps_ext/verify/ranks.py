"""Runs of one script on different numbers of ranks, compared with each other."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lammps_ext.engine.atoms import by_id, current_box, local, overwrite, take_snapshot
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.probe import live_energy
from lammps_ext.model.arrays import Ints
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.neighbours import with_images
from lammps_ext.session.current import make_energy_current
from lammps_ext.session.session import Session
from lammps_ext.styles.script_state import ScriptState
from lammps_ext.styles.traits import Trait
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.report import Check, Report

#: Sums in another order, and a few steps of their consequences, stay below this.
RANK_TOLERANCE = 1e-9
#: A difference is drift if nudging the positions gives at least this fraction of it.
DRIFT_MARGIN = 0.01
#: The nudge is well above rounding, so that it is sure to meet the small steps in cutoffs and tables that
#: rounding meets by chance.
_NUDGE = 1e-13


@dataclass(frozen=True)
class State:
    """A simulation before or `after` the run on the line `origin`.

    `random` names a style in force whose random numbers depend on the ranks.
    """

    atoms: Snapshot
    energy: float | None
    after: bool
    origin: str
    random: str

    @classmethod
    def of(cls, session: Session, origin: str, after: bool) -> State:
        # After a run, the forces hold what thermostats and constraints added, so only fresh ones are compared.
        fresh = not after and not session.energy_is_current()
        tallied = not make_energy_current(session)
        atoms = session.engine.call(take_snapshot, forces=fresh and tallied and not session.has_shake_springs)
        return cls(
            atoms,
            session.engine.call(
                live_energy, "pe" + " pair bond angle dihedral improper kspace" * session.has_shake_springs
            )
            if tallied
            else None,
            after,
            origin,
            rank_random_style(session.state),
        )


def rank_random_style(setup: ScriptState) -> str:
    """A style in force whose random numbers depend on the ranks, if there is one."""
    random = next(iter(setup.having(Trait.RANDOM_BY_RANK, "fix", "pair")), "")
    if any(re.search(r"\b(random|normal)\(", " ".join(words)) for words in setup.variables.values()):
        random = random or "a variable with random()"
    return random


def nudge_positions(instance: Instance) -> None:
    """Move every atom towards the middle of the box in about the 13th digit."""
    box = current_box(instance)
    ids, positions = by_id(instance, local(instance, "x", 3))
    inwards = np.sign(box.lo + box.vectors.sum(axis=0) / 2 - positions) * (np.arange(3) < box.dimension)
    steps = np.random.default_rng(0).uniform(0, _NUDGE, positions.shape)
    overwrite(instance, "x", ids, positions + inwards * steps * np.maximum(np.abs(positions), box.lengths.min()))


def mean_spacing(atoms: Snapshot) -> float:
    return float((atoms.box.volume / max(len(atoms), 1)) ** (1 / atoms.box.dimension))


def matching_rows(first: Snapshot, second: Snapshot) -> Ints:
    """The row of `second` for each atom of `first`: by ID, or by position where the ranks numbered them anew."""
    from scipy.spatial import cKDTree

    rows = np.arange(len(first))
    gaps = first.box.minimum_image(first.positions - second.positions)
    if not len(rows) or not np.isfinite(gaps).all() or np.abs(gaps).max() < 1e-3 * mean_spacing(first):
        return rows
    points, owners = with_images(second.box, second.positions, min(mean_spacing(first), second.box.widths.min()) / 100)
    nearest = owners[cKDTree(points).query(first.box.wrap(first.positions)[0])[1]]
    return nearest if len(np.unique(nearest)) == len(rows) else rows


def _compare(subject: Subject, first: State, second: State) -> dict[str, Check]:
    a, b = first.atoms, second.atoms
    if len(a) != len(b) or a.step != b.step:
        reason = f"{len(b)} atoms at step {b.step}, against {len(a)} at step {a.step}"
        return {"positions": replace(subject.verdict("differs", reason, "positions"), error=1.0)}
    rows, spacing = matching_rows(a, b), mean_spacing(a)
    force = float(np.abs(a.forces).max(initial=0)) if a.forces is not None else 0.0
    energy = max(abs(first.energy or 0.0), force * spacing)
    nearest = a.positions + a.box.minimum_image(b.positions[rows] - a.positions)
    values = {"positions": (nearest, a.positions, spacing)}
    for name in ("velocities", "types", "charges", "forces"):
        ours, theirs = getattr(a, name), getattr(b, name)
        if ours is not None and theirs is not None:
            floor = {"forces": energy / max(len(a), 1) / spacing, "velocities": 1e-6 * spacing}.get(name, 0.0)
            values[name] = theirs[rows], ours, max(float(np.abs(ours).max(initial=0)), floor)
    checks = {
        name: subject.compare(name, theirs, ours, scale, tolerance=RANK_TOLERANCE, rows=("atom", a.ids))
        for name, (theirs, ours, scale) in values.items()
    }
    if first.energy is not None and second.energy is not None:
        checks["energy"] = subject.compare("energy", second.energy, first.energy, energy, tolerance=RANK_TOLERANCE)
    return {
        name: check for name, check in checks.items() if name not in ("types", "charges") or check.status == "differs"
    }


def compare_ranks(
    first: list[State], second: list[State], counts: tuple[int, int], nudged: Callable[[int], State | None]
) -> Report:
    """Compare the states of two runs up to the first at which they part, and find out why they do.

    `nudged(k)` runs the first again with its positions nudged in state k - 1, and returns its state k.
    """
    report = Report()
    for k, (a, b) in enumerate(zip(first, second, strict=False)):
        subject = Subject("ranks", f"{counts[1]} vs {counts[0]}", a.atoms.step, counts[1])
        checks = _compare(subject, a, b)
        apart = [name for name, check in checks.items() if check.status == "differs"]
        if not apart:
            report.checks += checks.values()
            continue
        state = [name for name in apart if name not in ("energy", "forces")]
        if not a.after and state:
            cause = (
                f"the starting state of {a.origin} depends on the number of ranks: its {' and '.join(state)} differ. "
                "Usual causes are 'velocity create' without 'loop geom' or once atoms have moved, "
                "the IDs that create_atoms gives, and "
                "random choices in set or delete_atoms"
            )
            if state == ["velocities"]:
                report.checks += [check for name, check in checks.items() if name != "velocities"]
        else:
            cause = _harmless_cause(subject, a, checks, nudged, k) if a.after else ""
        if cause:
            reason = f"the rank counts were not compared from step {a.atoms.step} on: {cause}"
            report.checks.append(subject.verdict("unchecked", reason, "trajectory"))
            report.warn(reason)
        else:
            real = "far more than rounding explains" if a.after else "although the atoms are the same"
            reason = f"the result depends on the number of ranks at {a.origin}, {real}"
            report.checks += [
                replace(check, reason=reason) if name in apart else check for name, check in checks.items()
            ]
        return report
    if len(first) != len(second):
        subject = Subject("ranks", f"{counts[1]} vs {counts[0]}", first[-1].atoms.step if first else 0, counts[1])
        report.checks.append(subject.verdict("differs", "the script takes another path on each", "trajectory"))
    return report


def _harmless_cause(
    subject: Subject, state: State, checks: dict[str, Check], nudged: Callable[[int], State | None], k: int
) -> str:
    if state.random:
        return f"{state.random} draws its random numbers in an order that depends on the number of ranks"
    control = nudged(k)
    drift = _compare(subject, state, control) if control else {}
    seen, expected = (
        max((check.error or 0 for check in group.values()), default=math.inf) for group in (checks, drift)
    )
    if math.isfinite(seen) and expected >= DRIFT_MARGIN * seen:
        return (
            f"chaotic drift in {state.origin}: the runs end {seen:.0e} apart, and a change in the 13th digit of "
            f"the positions moves the result by {expected:.0e} on the same ranks"
        )
    return ""
