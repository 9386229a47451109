"""The file of `batch --rows`."""

import gzip
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import write

from lammps_ext import InputError
from lammps_ext.batch.sweep import read_rows


@pytest.mark.parametrize(
    "text",
    [
        "Sweep\nT,seed\n1.5,7\n2,8",
        "Melting of argon,\n,\nMay 2026,\nT,seed\n1.5,7\n2,8",
        '"Argon, melting"\nT,seed\n1.5,7\n2,8',
        "Argon, melting;\nT;seed\n1.5;7\n2;8",
        "A title\nT seed\n1.5  7\n 2   8",
        ",T,seed\n0,1.5,7\n1,2,8",
        ",Unnamed: 0,T,seed\n0,4,1.5,7\n1,9,2,8",
        '"","T","seed"\n"1",1.5,7\n"2",2,8',
        "\t\t\n\tT\tseed\n\t1.5\t7\n\t2\t8",
        "# a note\n# T, seed\n1.5,7\n# 1.7,3\n2,8\n# the end",
        "#T seed\n1.5 7\n2 8",
        "# made today\nT,seed\n1.5,7\n2,8",
    ],
)
def test_layouts(text):
    assert read_rows(write("rows", text)) == [{"T": "1.5", "seed": "7"}, {"T": "2", "seed": "8"}]


def test_a_single_column():
    assert read_rows(write("rows", "A title\nT\n1\n2")) == [{"T": "1"}, {"T": "2"}]
    assert [row["name"] for row in read_rows(write("rows", "name\ntwo words\nx\n3"))] == ["two words", "x", "3"]


@given(
    st.lists(
        st.tuples(st.floats(allow_nan=False, allow_infinity=False), st.integers(1, 2**31)), min_size=1, max_size=4
    ),
    st.sampled_from(" ,;\t"),
)
def test_what_savetxt_writes(table, delimiter):
    np.savetxt("rows", table, delimiter=delimiter, header=f"T{delimiter}seed", footer="the end")
    assert [(float(row["T"]), int(row["seed"])) for row in read_rows("rows")] == table


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("T;seed\n1,5;7", "rows:2: '1,5' is no number to LAMMPS: write a decimal point"),
        ('T,seed\n"1,5",7', "write a decimal point"),
        ("T,seed\n1,5,7", "decimal comma"),
        ("T\n1,5", "decimal comma"),
        ("T;seed\n1;1.000.000", "thousands separator"),
        ("1.5 7\n2 8", "rows:1: expected the names of the variables above their values"),
        ("T (K),name\na,b\n1,c", r"rows:1: .*cannot be 'T \(K\)'"),
        (",T\n0.5,1", "the column of '0.5' has no name"),
        ("T,T\n1,2", "T has two columns"),
        ("T,seed\n#N/A,7", "expected a value for T, found '#N/A'"),
        ("T,seed\n#1.5,7", "begin the row with '# '"),
        ('T,name\n1,"a\nb"', "rows:2: .*open quote"),
        ("# only a note", "found nothing"),
    ],
)
def test_the_cause_is_named(text, message):
    with pytest.raises(InputError, match=message):
        read_rows(write("rows", text))


def test_reading_stops_at_the_limit_of_jobs(monkeypatch):
    monkeypatch.setattr("lammps_ext.batch.sweep.MAX_JOBS", 100)
    Path("rows").write_bytes(gzip.compress(b"T\n") + gzip.compress(b"1.5\n" * 1_000_000) * 50 + b"never read")
    with pytest.raises(InputError, match="the limit is 100: split it"):
        read_rows("rows")
