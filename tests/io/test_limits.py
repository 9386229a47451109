"""Input that is too large gets a message."""

import gzip
from pathlib import Path

import pytest

from lammps_ext import InputError, cli

BOX = "region b block 0 9 0 9 0 9\ncreate_box 1 b\npair_style nb3b/harmonic\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [(gzip.compress(b"# c\n" * 2**19), "larger than the limit of 1 MiB"), (gzip.compress(b"# c\n")[:-6], "damaged")],
    ids=["large", "damaged"],
)
def test_a_potential_that_cannot_be_read_does_not_reach_lammps(sim1, monkeypatch, content, message):
    monkeypatch.setattr("lammps_ext.session.workarounds.nb3b.MAX_POTENTIAL_TEXT", 2**20)
    Path("p.gz").write_bytes(content)
    with pytest.raises(InputError, match=message):
        sim1.command(f"{BOX}pair_coeff * * p.gz E")


def test_a_lack_of_memory_is_named(monkeypatch, capsys):
    monkeypatch.setattr(cli.program, "main", lambda **options: bytearray(2**62))
    monkeypatch.setattr(cli.signal, "signal", lambda *arguments: None)
    with pytest.raises(SystemExit, match="2"):
        cli.main()
    assert capsys.readouterr().err == "error: out of memory\n"
