import ase
import ase.build
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from lammps_ext import Box, InputError, Snapshot

TURN = Rotation.from_rotvec([0.3, -1.1, 0.7]).as_matrix()
SKEW = np.array([[6.0, 0, 0], [1, 7, 0], [-2, 1.5, 8]])
CELLS = {
    "cube": (np.eye(3) * 6, True),
    "rotated": (SKEW @ TURN, True),
    "left-handed": (SKEW[[1, 0, 2]] @ TURN, True),
    "left-handed slab": (SKEW[[1, 0, 2]], [True, True, False]),
    "missing": (np.zeros((3, 3)), False),
    "sheet": (SKEW * [[1], [0], [1]] @ TURN, [True, False, True]),
    "wire": (SKEW * [[0], [0], [1]], True),
}


def sample(cell=SKEW @ TURN, pbc=True):
    random = np.random.default_rng(1)
    atoms = ase.Atoms("OHHCu", random.uniform(-3, 9, (4, 3)), cell=cell, pbc=pbc, charges=[-1, 0.4, 0.4, 0.2])
    atoms.set_masses([16, 2.014, 2.014, 63.5])
    atoms.set_velocities(random.normal(0, 0.05, (4, 3)))
    return atoms


@pytest.mark.parametrize("units", ["metal", "real", "si"])
@pytest.mark.parametrize("cell", CELLS)
def test_round_trip(cell, units):
    atoms = sample(*CELLS[cell])
    back = Snapshot.from_ase(atoms, units).to_ase()
    assert (back.cell == atoms.cell).all()
    assert (back.pbc == atoms.pbc).all()
    for name, values in atoms.arrays.items():
        np.testing.assert_allclose(back.arrays[name], values, atol=1e-12)


@pytest.mark.parametrize("cell", CELLS)
def test_the_turned_system_is_the_same_and_no_mirror_image(cell):
    atoms = sample(*CELLS[cell])
    turned = Snapshot.from_ase(atoms).replace(ase_cell=None).to_ase()
    np.testing.assert_allclose(turned.get_all_distances(mic=True), atoms.get_all_distances(mic=True), atol=1e-12)
    assert turned.get_dihedral(0, 1, 2, 3) == pytest.approx(atoms.get_dihedral(0, 1, 2, 3))
    assert np.vdot(turned.positions, turned.get_momenta()) == pytest.approx(
        np.vdot(atoms.positions, atoms.get_momenta())
    )
    inside = turned.cell.scaled_positions(turned.positions - turned.get_celldisp().ravel())[:, ~turned.pbc]
    assert ((inside > 0) & (inside < 1)).all()


def test_a_changed_box_is_not_overruled_by_the_old_cell():
    changed = Snapshot.from_ase(sample()).replace(box=Box([0, 0, 0], [9, 9, 9]))
    assert changed.to_ase().cell.lengths().tolist() == [9, 9, 9]


def test_isotopes_and_the_order_of_types():
    atoms = sample()
    atoms.set_masses([16, 1.008, 2.014, 63.5])
    snapshot = Snapshot.from_ase(atoms, elements=["H", "Ni", "Cu", "O"])
    assert snapshot.types.tolist() == [4, 1, 1, 3]
    assert snapshot.masses[1] == pytest.approx(58.6934)
    assert snapshot.to_ase().get_masses().tolist() == [16, 1.008, 2.014, 63.5]
    with pytest.raises(InputError, match="must name each of H, O, Cu"):
        Snapshot.from_ase(atoms, elements=["H", "O"])


def test_elements_and_units_are_never_guessed_in_doubt():
    bare = Snapshot(Box([0, 0, 0], [5, 5, 5]), [[1, 1, 1]], forces=[[23.06054966, 0, 0]], units="real")
    assert bare.replace(masses=[63.55]).to_ase().get_chemical_symbols() == ["Cu"]
    assert bare.to_ase(["Ar"]).get_forces()[0, 0] == pytest.approx(1)
    for changes, message in [
        ({"masses": [59]}, "give elements"),
        ({"units": None}, "need units"),
        ({"units": "lj"}, "lj"),
    ]:
        with pytest.raises(InputError, match=message):
            bare.replace(**changes).to_ase()
