"""Molecules that their image flags tear apart."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from lammps_ext.model.arrays import Bools, Ints, norms
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.run import Run
from lammps_ext.rules.structure import StructureChanges
from lammps_ext.styles.script_state import ScriptState
from lammps_ext.styles.view import View

_UNWRAPS = re.compile(r"(gyration|com|inertia|dipole|angmom|omega|torque|rigid|spring|recenter)(/.*)?|msd/chunk|poems")


@register_rule
class ImageFlags(Rule):
    """Bonded atoms have image flags that put them a box length apart.

    The bond forces are right, since they use the nearest image. All that unwraps coordinates is wrong: centres of
    mass, radii of gyration, dipoles, rigid bodies, `replicate` and the columns `xu yu zu`. A bond counts if it is
    longer unwrapped than between the nearest images. A network that is bonded to its own periodic image, such as an
    endless nanotube or a crystal, cannot have consistent flags and is left out. `reset_atoms image` is no cure:
    it moves whole molecules, and keeps the differences within them.
    """

    id = "image-flags"
    explains = "Inconsistent image flags"
    example = """
        atom_style bond
        region box block 0 10 0 10 0 10
        create_box 1 box bond/types 1 extra/bond/per/atom 1 extra/special/per/atom 1
        create_atoms 1 single 9.5 5 5
        create_atoms 1 single 0.5 5 5
        mass 1 1.0
        pair_style lj/cut 2.5
        pair_coeff 1 1 1.0 1.0
        bond_style harmonic
        bond_coeff 1 100.0 1.0
        create_bonds single/bond 1 1 2
        {}
        compute size all gyration
        thermo_style custom step pe c_size
        run 0
    """
    wrong = "# the atoms keep the image flags 0 0 0"
    right = "set atom 2 image 1 0 0"

    def __init__(self) -> None:
        self._changes = StructureChanges(
            "create_bonds", "read_dump", "read_data", "read_restart", "create_atoms", "replicate", "set"
        )

    def before(self, view: View, run: Run) -> Iterator[Finding]:
        changes = self._changes.since_last(view.script)
        if "set" in changes and "image" not in view.script.latest["set"]:
            del changes["set"]
        if not changes or not len(view.atoms.bonds) or not np.isfinite(view.atoms.positions).all():
            return
        atoms = view.atoms
        ends = _bonded_rows(atoms, view.script)
        unwrapped = np.diff(atoms.unwrapped[ends], axis=1)[:, 0]
        nearest = atoms.box.minimum_image(unwrapped)
        shifts = np.rint((unwrapped - nearest) @ np.linalg.inv(atoms.box.vectors)).astype(np.int64)
        shifts[norms(unwrapped) <= norms(nearest) * (1 + 1e-9)] = 0  # half a box long, either way round
        if not shifts.any():
            return
        torn = view.once(lambda: _mendable(len(atoms), ends, shifts))
        if not torn.any():
            return
        first = int(np.argmax(torn))
        i, j = atoms.ids[ends[first]]
        users = _users(view.script)
        flags = " ".join(map(str, atoms.images[ends[first, 1]] - shifts[first]))
        yield self.finding(
            changes.get("set") or next(iter(changes.values())),
            f"the image flags tear {torn.sum()} of {len(ends)} bonds apart: atoms {i} and {j} are "
            f"{norms(nearest)[first]:.3g} apart, but {norms(unwrapped)[first]:.3g} when unwrapped. "
            + (f"That spoils {', '.join(users)}." if users else "That spoils any analysis of unwrapped coordinates."),
            "Give the atoms unwrapped coordinates, or image flags that keep each molecule whole: "
            f"`set atom {j} image {flags}` mends this bond.",
        )


def _bonded_rows(atoms: Snapshot, script: ScriptState) -> Ints:
    """The two rows of each bond that holds. A negative type is a bond that is constrained, or else switched off."""
    is_constrained = not {"shake", "rattle"}.isdisjoint(fix.style for fix in script.fixes.values())
    types, ids = atoms.bonds[:, 0], atoms.bonds[:, 1:]
    holds = types != 0 if is_constrained else types > 0
    return atoms.index(ids[holds & np.isin(ids, atoms.ids).all(axis=1)])


def _mendable(count: int, ends: Ints, shifts: Ints) -> Bools:
    """Which bonds have a shift that other image flags would remove from their whole molecule.

    The bonds without a shift join atoms into pieces. A molecule can be mended if its pieces can be moved so that all
    shifts vanish, which fails where a ring of bonds winds round the box.
    """
    from scipy import sparse

    torn = np.asarray(shifts.any(axis=1))
    whole = sparse.coo_array((np.ones(np.count_nonzero(~torn), bool), tuple(ends[~torn].T)), shape=(count, count))
    pieces = sparse.csgraph.connected_components(whole, directed=False)[1][ends[torn]]
    links = defaultdict(set)
    for (a, b), (x, y, z) in zip(pieces.tolist(), shifts[torn].tolist(), strict=True):
        links[a].add((b, x, y, z))
        links[b].add((a, -x, -y, -z))
    moves: dict[int, tuple[int, int, int]] = {}
    endless: list[int] = []
    for root in links:
        if root in moves:
            continue
        moves[root], molecule, winds = (0, 0, 0), [root], False
        for piece in molecule:
            for other, x, y, z in links[piece]:
                move = (moves[piece][0] + x, moves[piece][1] + y, moves[piece][2] + z)
                if other not in moves:
                    molecule.append(other)
                winds |= moves.setdefault(other, move) != move
        if winds:
            endless += molecule
    torn[torn.copy()] = ~np.isin(pieces[:, 0], endless)
    return torn


def _users(script: ScriptState) -> list[str]:
    """The computes, fixes and dumps that unwrap coordinates."""
    defined = {"compute": script.computes, "fix": script.fixes, "dump": script.dumps}
    return [
        f"{kind} `{name}`"
        for kind, definitions in defined.items()
        for name, one in definitions.items()
        if _UNWRAPS.fullmatch(one.style) or not {"xu", "yu", "zu", "xsu", "ysu", "zsu"}.isdisjoint(one.arguments)
    ]
