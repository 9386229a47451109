"""compute chunk/atom, com/chunk and gyration/chunk."""

import numpy as np
import pytest
from compute_support import SYSTEM, compute_checks
from findings_support import checked
from hypothesis import given, settings
from hypothesis import strategies as st

from lammps_ext import Box, InputError, Snapshot
from lammps_ext.session.live_view import LiveView
from lammps_ext.styles.compute import Bins, ChunkAtom, ComChunk, GyrationChunk
from lammps_ext.styles.view import KNOWN_FAULT

pytestmark = pytest.mark.filterwarnings("ignore:.*do not contain all atoms in molecule")

ATOMS = Snapshot(
    Box([0, 0, 0], [10, 10, 10]),
    [[9, 1, 1], [3, 1, 1], [5, 6, 1], [7, 6, 1]],
    [1, 2, 1, 1],
    images=[[0, 0, 0], [1, 0, 0], [0, 0, 0], [0, 0, 0]],
    molecules=[2, 2, 5, 0],
    masses=[1, 3],
)
CRYSTAL = SYSTEM.replace("prism 0 4 0 4 0 4 1 0 -1", "block 0 4 0 4 0 4").replace("displace_atoms", "#")


@pytest.mark.parametrize(
    ("style", "count", "chunk"),
    [
        (ChunkAtom("type"), 2, [1, 2, 1, 1]),
        (ChunkAtom("molecule"), 5, [2, 2, 5, 0]),
        (ChunkAtom("molecule", compress=True), 2, [1, 1, 2, 0]),
        (ChunkAtom("molecule", limit=3, discard="no"), 3, [2, 2, 3, 3]),
        (ChunkAtom("molecule", limit=3, compress=True, limit_first=True), 1, [1, 1, 0, 0]),
        (ChunkAtom(Bins("x", 4, "center")), 4, [4, 2, 3, 3]),
        (ChunkAtom(Bins("x", 2, 0, lo=4.5, hi=7.5)), 2, [0, 0, 1, 2]),
        (ChunkAtom([Bins("y", 0.5), Bins("x", 0.25)], "reduced"), 8, [4, 2, 7, 7]),
    ],
)
def test_chunks_known_by_hand(style, count, chunk):
    assert (style(ATOMS).count, style(ATOMS).chunk.tolist()) == (count, chunk)


def test_a_molecule_across_the_boundary():
    molecules = ChunkAtom("molecule", compress=True)
    assert ComChunk(molecules)(ATOMS).positions.tolist() == [[12, 1, 1], [5, 6, 1]]
    gyration = GyrationChunk(molecules, tensor=True)(ATOMS)
    assert gyration.radius == pytest.approx([3**0.5, 0])
    assert gyration.tensor[0].tolist() == [3, 0, 0, 0, 0, 0]


@settings(max_examples=25)
@given(st.floats(0.01, 9), st.floats(-9, 9), st.integers(0, 3), st.booleans(), st.booleans(), st.booleans())
def test_it_parses_back(width, origin, limit, exact, compress, first):
    for by in ("type", [Bins("z", width, origin), Bins("x", width, lo=origin)]):
        style = GyrationChunk(ChunkAtom(by, limit=limit, exact=exact, compress=compress, limit_first=first), exact)
        assert GyrationChunk.parse(style.commands()) == style


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ChunkAtom("residue"), "'residue'"),
        (lambda: Bins("x", 0), "positive"),
        (lambda: ChunkAtom([Bins("x", 1), Bins("x", 2)]), "only one"),
        (lambda: ChunkAtom("type", discard="mixed"), "bins only"),
        (lambda: ChunkAtom(Bins("x", 1), "lattice")(ATOMS), "no lattice"),
        (lambda: ChunkAtom("molecule")(ATOMS.replace(molecules=None)), "no molecule IDs"),
        (lambda: ComChunk("molecules")(ATOMS), "give a ChunkAtom"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_crystal_with_atoms_on_edges_agrees(sim1):
    styles = [
        "type limit 1 max discard no",
        "molecule region slab compress yes",
        "molecule limit 40 exact ids once",
        "bin/1d z lower 0.5 region half",
        "bin/1d z lower 0.1 units reduced",
        "bin/1d z upper 0.7 bound z 1 3 discard no units box",
        "bin/2d x 9 0.7 y -3 1 discard yes bound x 1 upper",
        "bin/3d z lower 0.5 x center 0.5 y upper 0.25",
    ]
    lines = [
        f"compute k{k} others chunk/atom {one}\ncompute g{k} all gyration/chunk k{k}" for k, one in enumerate(styles)
    ]
    sim1.command(CRYSTAL + "region half block 0 2 0 2 0 2\n" + "\n".join(lines) + "\nrun 0")
    assert [check.status for check in compute_checks(sim1)] == ["agrees"] * 3 * len(styles)


def test_a_setting_planted_in_lammps_is_caught(sim1, monkeypatch):
    sim1.command(CRYSTAL + "compute k all chunk/atom bin/1d z 0.1 0.5\ncompute c all com/chunk k\nrun 0")
    words = ChunkAtom.words_of_copy
    monkeypatch.setattr(ChunkAtom, "words_of_copy", lambda self, view: [*words(self, view), "region", "slab"])
    assert [check.status for check in compute_checks(sim1)] == ["agrees", "differs", "differs"]


def test_faults_of_lammps_are_named(sim1):
    styles = ["molecule compress yes", "type compress yes limit 1 max", "bin/1d z lower 0.3 bound z 1 3"]
    lines = "".join(f"compute k{k} all chunk/atom {one}\n" for k, one in enumerate(styles))
    sim1.command(CRYSTAL + f"set group some mol 0\n{lines}run 0")
    for check in compute_checks(sim1):
        assert check.status == "agrees" or check.reason.startswith(KNOWN_FAULT)


def test_chunks_of_an_earlier_step_are_unchecked(sim1):
    sim1.command(CRYSTAL + "compute a all chunk/atom molecule\ncompute b all chunk/atom bin/1d x 0 1 ids once\nrun 2")
    sim1.command("set group some mol 99\nrun 0")
    assert [check.status for check in compute_checks(sim1)] == ["unchecked"] * 2


def test_chunks_that_come_with_their_compute(sim1):
    sim1.command(SYSTEM + "run 0")
    style = ComChunk(ChunkAtom("molecule"))
    for _ in range(2):  # the first leaves nothing behind
        np.testing.assert_allclose(
            sim1.evaluate(style, "lammps").positions, style(LiveView(sim1.session).atoms).positions
        )


def test_checking_changes_no_output(sim1, tmp_path):
    script = f"""{CRYSTAL}
        compute a all chunk/atom molecule region slab compress yes
        compute b all chunk/atom bin/1d x 0.1 0.4 ids once
        compute c all chunk/atom molecule
        compute ga all gyration/chunk a
        compute gb all gyration/chunk b
        compute gc all com/chunk c
        fix a all ave/time 2 1 2 c_ga file NAME.a mode vector
        fix b all ave/time 2 1 2 c_gb file NAME.b mode vector
        fix c all ave/chunk 1 2 4 c vx file NAME.c
        run 3
        displace_atoms all move 0.7 0 0.9
        run 5"""
    report = checked(script.replace("NAME", str(tmp_path / "checked")))
    sim1.command(script.replace("NAME", str(tmp_path / "plain")))
    assert not report.having("differs")
    for fix in "abc":
        assert (tmp_path / f"checked.{fix}").read_text() == (tmp_path / f"plain.{fix}").read_text()


def test_an_empty_group_has_no_compressed_chunks(sim1):
    sim1.command(f"""{CRYSTAL}
        group none empty
        compute a none chunk/atom molecule compress yes
        compute b none chunk/atom molecule
        compute c all gyration/chunk a tensor
        run 0""")
    assert {check.status for check in compute_checks(sim1)} == {"agrees"}
