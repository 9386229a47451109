"""compute reduce and reduce/region."""

import pytest
from compute_support import SYSTEM, compute_checks

from lammps_ext import Box, InputError, Snapshot
from lammps_ext.styles.compute import Reduce, ReduceRegion
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.view import KNOWN_FAULT

ATOMS = Snapshot(
    Box([-5, -5, -5], [5, 5, 5]), [[1, 0, 0], [-4, 1, 0], [2, 3, 0]], columns={"c_energy": [7.0, 8.0, 9.0]}
)
BY_HAND = {"sum": -1, "sumsq": 21, "sumabs": 7, "ave": -1 / 3, "avesq": 7, "aveabs": 7 / 3}
BY_HAND |= {"min": -4, "minabs": 1, "max": 2, "maxabs": 4}


def rows_of(sim, style="reduce"):
    return [check for check in compute_checks(sim) if check.style.startswith(style)]


def test_values_known_by_hand():
    assert {mode: Reduce(mode, "x")(ATOMS).values[0] for mode in BY_HAND} == pytest.approx(BY_HAND)
    assert Reduce("min", ["c_energy", "x"], [(1, 2)])(ATOMS).values.tolist() == [8, -4]
    assert Reduce("ave", "y")(ATOMS, [False, True, True]).values.tolist() == [2]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Reduce("mean", "x"), "mode"),
        (lambda: Reduce("sum", []), "needs an input"),
        (lambda: Reduce("sum", "q"), "'q'"),
        (lambda: Reduce("sum", "x y", [(1, 2)]), "'min' or 'max'"),
        (lambda: Reduce("max", "x y", [(1, 3)])(ATOMS), "replace 1 3"),
        (lambda: Reduce("sum", "vx")(ATOMS), "no velocities"),
        (lambda: Reduce("max", "x")(ATOMS, [False] * 3), "no values"),
        (lambda: ReduceRegion("sum", "x", region="slab")(ATOMS), "mask"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_inputs_of_every_kind_and_ties(sim1):
    sim1.command(f"""{SYSTEM}
        compute energy all pe/atom
        compute stress all stress/atom NULL
        compute own all property/atom id q
        compute pairs all pair/local dist eng
        fix mean all ave/atom 1 2 2 vx
        compute a some reduce sum c_energy c_stress[*3] f_mean
        compute b all reduce max c_own[*] replace 1 2
        compute c all reduce ave c_pairs[*] inputs local
        compute d all reduce sum x vy
        thermo_style custom step c_d[*]
        run 4
        velocity some set 1 1 1""")
    assert [check.status for check in rows_of(sim1)] == ["agrees"] * 11


def test_what_cannot_be_read_is_left_alone(sim1):
    sim1.command(f"""{SYSTEM}
        variable noise atom random(0,1,5)
        compute layers all chunk/atom type
        fix mean all ave/atom 1 2 2 vx
        compute a all reduce sum c_layers
        compute b all reduce sum f_mean
        run 3
        compute c all reduce sum v_noise
        run 0""")
    rows = rows_of(sim1)
    assert {check.status for check in rows} == {"unchecked"}
    for check, reason in zip(rows, ["chunk/atom", "every 2 steps", "variable noise"], strict=True):
        assert reason in check.reason


def test_a_setting_planted_in_lammps_is_caught(sim1):
    sim1.command(SYSTEM + "compute a all reduce/region slab sum vx\nrun 0")
    sim1.session.state.computes["a"] = Definition(["some", "reduce/region", "slab", "sum", "vx"], id="a")
    assert [check.status for check in rows_of(sim1)] == ["differs"]


def test_the_modes_of_magnitudes_agree_or_name_their_fault(sim1):
    styles = [f"{mode} {inputs}" for mode in BY_HAND for inputs in ("vx", "vx vy")]
    sim1.command(SYSTEM + "".join(f"compute c{k} all reduce {words}\n" for k, words in enumerate(styles)) + "run 0")
    for check in rows_of(sim1):
        mode = styles[int(check.name[1:])].split()[0]
        is_known = mode in ("sumabs", "aveabs", "minabs") and check.reason.startswith(KNOWN_FAULT)
        assert check.status == "agrees" or is_known
