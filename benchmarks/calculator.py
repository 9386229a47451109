"""A call of `AseCalculator`, beside ASE's own `LAMMPSlib`."""

import time

import numpy as np

from benchmarks.tools import show
from lammps_ext import AseCalculator, pair
from lammps_ext.io.locations import find_potential

CALLS = 60


def main() -> None:
    try:
        from ase.build import bulk
        from ase.calculators.lammpslib import LAMMPSlib
    except ImportError:
        show("AseCalculator", "ASE is not installed")
        return
    copper = pair.EamAlloy(find_potential("Cu_mishin1.eam.alloy"), ["Cu"])
    crystal = bulk("Cu", a=3.615, cubic=True).repeat(10)
    random = np.random.default_rng(0)

    def walk(atoms, step):
        atoms.positions += step

    def strain(atoms, step):
        atoms.set_cell(atoms.cell * (1 + 1e-2 * step[0, 0]), scale_atoms=True)

    # The walk takes atoms past half the skin, so the mean has the calls that build a new neighbour list too.
    for what, change, calls in ("atoms move", walk, CALLS), ("the cell changes", strain, CALLS // 3):
        with AseCalculator(copper) as ours, LAMMPSlib(lmpcmds=copper.commands(), keep_alive=True) as theirs:
            both, spent = [crystal.copy(), crystal.copy()], np.zeros(2)
            for atoms, calculator in zip(both, (ours, theirs), strict=True):
                atoms.calc = calculator
                atoms.get_forces()
            for _ in range(calls):
                step, forces = random.normal(0, 0.015, (len(crystal), 3)), []
                for k, atoms in enumerate(both):
                    change(atoms, step)
                    start = time.process_time()
                    forces.append(atoms.get_forces())
                    atoms.get_potential_energy()
                    atoms.get_stress()
                    spent[k] += time.process_time() - start
                np.testing.assert_allclose(*forces, atol=1e-8)
        mine, peer = 1e3 * spent / calls
        show(f"AseCalculator, 4,000 atoms, {what}", f"{mine:.1f} ms, LAMMPSlib {peer:.1f} ms: {peer / mine:.1f} times")
