"""The references alone against the numbers of LAMMPS's force-style cases, and `check` on its benchmarks."""

from pathlib import Path

import lammps
import numpy as np
import pytest
from catalogue_cases import BONDED, FAULTY, MANY_BODY, TWO_BODY, name

from lammps_ext import check_script, dihedral
from lammps_ext.engine.instance import Instance
from lammps_ext.regression.force_case import ForceCase
from lammps_ext.session.forcefield import force_settings, live_sub_styles
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.forces import compare_quantity

BENCH = Path(lammps.__file__).parent / "share/lammps/bench"
STYLES = {name(style): style for style in [*BONDED, *FAULTY, *TWO_BODY, *MANY_BODY] if style.name != "nb3b/screened"}
STYLES["dihedral charmmfsw"] = dihedral.Charmmfsw(1, 1, 0, 1)  # it has no example that stands alone
del STYLES["angle amoeba"]  # its case has four-atom angles, which have no reference
#: The cases that are not named after their style.
CASE_NAMES = {"lj/charmmfsw/coul/charmmfsh": "lj/charmmfsw/coul/charmmfsw"}


def tail_virial(sim):
    """What the tail correction adds to LAMMPS's virial."""
    sim.command("compute w all pressure NULL pair\nthermo_style custom step c_w")
    pressures = []
    for switch in ("yes", "no"):
        sim.command(f"pair_modify tail {switch}\nrun 0")
        pressures.append(float(sim.session.engine.call(Instance.expand, "$(c_w*vol:%.17g)")))
    return (pressures[0] - pressures[1]) / sim.session.engine.call(Instance.value, "nktv2p") * (np.arange(6) < 3)


@pytest.mark.filterwarnings("ignore::lammps_ext.LammpsWarning")
@pytest.mark.parametrize("style", STYLES.values(), ids=name)
@pytest.mark.sweep
def test_the_reference_reproduces_the_case(corpus, sim1, style):
    """LAMMPS only builds the atoms here. Where a case holds a fault of LAMMPS, the reference is asked for that."""
    stem = CASE_NAMES.get(style.name, style.name).replace("/", "_")
    paths = sorted((corpus / "force-styles").glob(f"*{style.kind}-{stem}.yaml"))
    if stem.startswith("table"):
        paths += sorted((corpus / "force-styles").glob(f"*{style.kind}-{stem}_[ls]*.yaml"))  # lookup, linear, spline
    if stem.startswith("airebo"):  # with all terms, and with both flags off
        names = ("airebo_m", "airebo_m00") if style.morse else ("airebo", "airebo_00")
        paths = [corpus / "force-styles" / f"manybody-pair-{case}.yaml" for case in names]
    assert paths
    for case in map(ForceCase.read, paths):
        sim1.reset()
        sim1.execute("shell", "cd", case.path.parent)
        case.set_up(sim1.session)
        atoms, parts = sim1.snapshot(), live_sub_styles(sim1.session, style.kind)
        part, *overlaid = sorted(parts, key=lambda one: one.name != style.name)
        options = {"faulty": True} if getattr(style, "fault", "") else {}
        reference = part.interaction().reference(atoms, force_settings(sim1.session, atoms, part), **options)
        expected = dict(case.expected["init"])
        energy = sum(expected.get(key, 0) for key in ("energy", "vdwl", "coul")) + reference.unbooked_energy
        found = {"energy": energy, "forces": expected["forces"], "virial": expected["stress"]}
        for other in overlaid:
            share = other.interaction().reference(atoms, force_settings(sim1.session, atoms, other))
            found = {quantity: values - share.quantity(quantity) for quantity, values in found.items()}
        if isinstance(style, dihedral.Charmm):  # the case's forces hold a pair style's, and its stress no 1-4 terms
            sim1.command("dihedral_style none\nrun 0")
            found["forces"] = found["forces"] - sim1.snapshot().forces
            torsions = [(types, type(one)(one.k, one.n, one.d, 0)) for types, one in part.interaction().styles]
            found["virial"] = (
                found["virial"] + reference.virial - type(part.interaction())(torsions).reference(atoms).virial
            )
        elif "tail" in part.modifiers:  # nor has the case a tail in its stress
            found["virial"] = found["virial"] + tail_virial(sim1)
        if getattr(part.interaction(), "left_out", ""):  # the forces of the case hold drag and noise
            found = {"energy": energy}
        for quantity, values in found.items():
            check = compare_quantity(Subject("", "", 0, 1), quantity, values, reference)
            assert check.status == "agrees", (case.path.name, check)


@pytest.mark.skipif(not BENCH.exists(), reason="this LAMMPS comes without its benchmarks")
@pytest.mark.parametrize("script", ["in.lj", "in.chain", "in.eam", pytest.param("in.rhodo", marks=pytest.mark.sweep)])
def test_benchmarks_leave_no_force_style_unchecked(script):
    report = check_script(BENCH / script, steps=0)
    assert report.ok, str(report)
    assert {
        check.kind for check in report.having("unchecked") if check.kind not in ("total", "fix", "compute", "thermo")
    } == set(), str(report)


def test_brucite_leaves_no_force_style_unchecked(corpus):
    report = check_script(next((corpus / "brucite").glob("in.*")), steps=2)
    assert report.ok, str(report)
    assert {
        check.kind for check in report.having("unchecked") if check.kind not in ("total", "fix", "compute", "thermo")
    } == set()
