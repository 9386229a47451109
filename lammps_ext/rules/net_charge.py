"""A periodic system that is not neutral."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.long_range import SALT, CoulombSum
from lammps_ext.rules.run import Run
from lammps_ext.styles.view import View

_FRACTION_OF_A_CHARGE = 0.1
_LISTED_TYPES = 4


@register_rule
class NetCharge(Rule):
    """The charges in a long-range sum do not add up to zero.

    A periodic lattice of charged cells has no finite energy, so the solver adds a uniform background of the opposite
    charge. Energy and pressure then depend on the size of the box, and ions are drawn into regions of low dielectric
    constant. The usual cause is a mistyped charge or a missing counter-ion.

    The net charge must reach 0.1 e, or in lj units a tenth of the largest charge. Less is the rounding of partial
    charges, and the energy goes as its square. Charges that a fix sets during the run are not judged.
    """

    id = "net-charge"
    explains = r"System is not charge neutral"
    example = f"""{SALT}
        {{}}
        kspace_style pppm 1e-4
        run 0
    """
    wrong = "set type 2 charge -0.9"
    right = "set type 2 charge -1"

    def before(self, view: View, run: Run) -> Iterator[Finding]:
        coulomb = CoulombSum.of(view)
        net = float(coulomb.charges.sum())
        unit = np.abs(coulomb.charges).max() if view.units == "lj" else view.setting("qelectron")
        if any(view.atoms.box.periodic) and abs(net) >= _FRACTION_OF_A_CHARGE * unit:
            yield self.finding(
                _source_of_charges(view) or coulomb.command.origin,
                f"the charges add up to {net:+.4g}{_by_type(coulomb)}, so the energy and the pressure that "
                f"{coulomb.name} gives depend on the size of the box.",
                f"Correct the charges, or add counter-ions with a total of {-net:+.4g}.",
            )


def _source_of_charges(view: View) -> str:
    """The origin of the command that most likely gave the charges."""
    latest = view.script.latest
    if "charge" in latest.get("set", ()):
        return latest["set"].origin
    return next((latest[name].origin for name in ("read_data", "read_restart") if name in latest), "")


def _by_type(coulomb: CoulombSum) -> str:
    """The total of each charged type in brackets, if they are few."""
    atoms = coulomb.view.atoms
    totals, labels = np.bincount(atoms.types, coulomb.charges), coulomb.view.script.labels["atom"]
    charged = np.unique(atoms.types[coulomb.charges != 0]).tolist()
    if len(charged) > _LISTED_TYPES:
        return ""
    return " ({})".format(", ".join(f"{totals[k]:+.6g} on type {labels.get(k, k)}" for k in charged))
