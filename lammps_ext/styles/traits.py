"""Facts about styles that decide how they can be checked.

A class states its own, as `traits`. The table here has them for the styles of LAMMPS that have no class.
"""

from __future__ import annotations

import re
from enum import Enum

from lammps_ext.styles.registry import find_style, plain_name


class Trait(Enum):
    """Each value says what the trait means."""

    KEEPS_STATE = "one more evaluation of the forces would disturb it"
    RANDOM_BY_RANK = "it draws its random numbers in an order that depends on the number of ranks"
    REMEMBERS = "it has a memory, which LAMMPS keeps in a restart file only"
    KEEPS_SPECIAL = "it needs its bonded pairs, so LAMMPS keeps those on the neighbour list for all styles"
    NEEDS_GEOMETRY = "it takes a length and an angle from the bond and angle styles, even when it is set up alone"
    USES_ERFC = "it takes its energy from a polynomial for erfc"
    USES_SKIN = "it can reach past its cutoff, into the skin of the neighbour list"
    BY_MOLECULE = "it tells molecules apart by their IDs"
    BOOKS_PAIR_ENERGY = "it adds to the pair energy"
    SEPARATE_TABLES = "it interpolates the energy and the force in separate tables"
    NO_POTENTIAL = "its forces have no potential"
    ROUGH_FORCES = "by design, its forces are not quite the derivative of its energy"
    ADDS_FORCE = "it changes the forces on atoms"
    SOLVES_CHARGES = "it solves for charges only to its own accuracy"
    IN_FORCE_FIELD = "it is a fix that belongs to the force field"
    NEEDS_ATOM_VIRIALS = "it is a compute whose reference needs each atom's share of the virial"
    OWN_VIRIAL_SHARES = "it shares its virial among the atoms in a way that is not modelled"
    COSTLY = "it can take LAMMPS minutes"
    INTEGRATES = "it is a fix that moves the atoms of its group in each step"
    THERMOSTATS = "it is a fix that holds its group at a temperature"
    BAROSTATS = "it is a fix that changes the box during a run to hold a pressure"


_SOLVERS = r"^(qeq|acks2|qtpie|polarize|electrode)/"
#: Fixes that integrate and thermostat at once. The plain rigid styles do so only with their keyword `langevin`.
_INTEGRATING_THERMOSTATS = (
    r"(nvt|npt|rigid/n[vp]t|pimd|brownian)(/.*)?|tgn[vp]t/drude|nve/dotc/langevin|bocs|ffl|gjf|gl[de]|pafi|qbmsst|tfmc"
)
_WITHOUT_A_CLASS = {
    Trait.INTEGRATES: rf"^({_INTEGRATING_THERMOSTATS}|(nve|nph|rigid|mvv)(/.*)?|(meso/|python/)?move|nphug|nvk|msst|ipi"
    r"|poems|rheo|sph|smd/(integrate_[tu]lsph|move_tri_surf))$",
    Trait.THERMOSTATS: rf"^({_INTEGRATING_THERMOSTATS}|(langevin|ttm)(/.*)?|temp/(berendsen|cs(ld|vr)|rescale(/eff)?)"
    r"|nphug|qtb)$",
    Trait.BAROSTATS: r"^((rigid/)?np[th](/.*)?|press/(berendsen|langevin)|tgnpt/drude|deform/pressure|nphug|bocs"
    r"|(qb)?msst)$",
    # tgnvt and tgnpt crash if their output is read before a run has set them up, and phonon if a second run ends.
    Trait.KEEPS_STATE: r"dpd|brownian|dsmc|^(multi/lucy|qeq|acks2|qtpie|electrode|polarize|balance|neb|pimd|atc|tgn"
    r"|phonon)",
    Trait.RANDOM_BY_RANK: r"langevin|dpd|brownian|temp/cs|gcmc|^(gl[de]|srd|ttm|qtb|qbmsst|ffl|dsmc|sgcmc|widom"
    r"|bond/(create|break|swap|react)|(atom|mol|neighbor)/swap|evaporate|tfmc|wall/(reflect/stochastic|flow)"
    r"|append/atoms|pafi|gjf|hmc|charge/regulation|deposit|pour)",
    Trait.REMEMBERS: r"^(n(vt|pt|ph)(/.*)?|rigid/n(vt|pt|ph).*|temp/cs(vr|ld)|spring/(self|rg|chunk)|ti/spring"
    r"|store/state|move|deposit|gcmc|msd(/.*)?|vacf|displace/atom)$",
    Trait.KEEPS_SPECIAL: r"coul/(wolf|dsf|exclude)|^(thole|amoeba|hippo|sph/)",
    Trait.OWN_VIRIAL_SHARES: r"^((ai)?rebo|mesocnt)",
    Trait.NEEDS_GEOMETRY: r"tip4p",
    Trait.USES_ERFC: r"coul/dsf|/long",
    Trait.BY_MOLECULE: r"drip|ilp/|kolmogorov|lebedeva|s?aip/|coul/shield|molecul",
    Trait.SEPARATE_TABLES: r"table|^threebody|^edip$",
    Trait.NO_POTENTIAL: r"lubricate|viscous|^(gran|sph/|rheo|bpm|peri|smd)",
    Trait.ROUGH_FORCES: r"^mesocnt(/viscous)?$|coul/wolf",
    Trait.ADDS_FORCE: r"^(wall|langevin|indent|gravity|(add|set|ave|line|plane)force|spring|efield|drag|viscous|freeze"
    r"|restrain)",
    Trait.SOLVES_CHARGES: _SOLVERS,
    Trait.IN_FORCE_FIELD: rf"{_SOLVERS}|^(property/atom|cmap|drude$|amoeba/|nve/spin)",
}


def has_trait(kind: str, name: str, trait: Trait) -> bool:
    """Whether the style `name` of a kind such as "pair" or "fix" has a trait."""
    name = plain_name(name)
    if re.search(_WITHOUT_A_CLASS.get(trait, "$^."), name):
        return True
    return trait in getattr(find_style(kind, name), "traits", ())
