import gzip
from pathlib import Path

import pytest
from support import savings

from lammps_ext import InputError
from lammps_ext.io.numbers import to_float, to_int
from lammps_ext.io.text import read_text, whole_file

TEXT = "a title\n\n1 -2.5 3e-1\n"


@pytest.mark.parametrize(
    ("how", "content"), list(savings(TEXT)), ids=lambda value: value if isinstance(value, str) else ""
)
def test_every_saving_reads_the_same(how, content):
    Path("file").write_bytes(content)
    assert [line.split() for line in read_text("file").strip().split("\n")] == [
        ["a", "title"],
        [],
        ["1", "-2.5", "3e-1"],
    ]


@pytest.mark.parametrize(
    ("content", "message"), [(gzip.compress(b"x" * 999, mtime=0)[:-9], "cut short"), (bytes(range(256)), "binary")]
)
def test_damaged_files(content, message):
    Path("file").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_text("file")


def test_a_gzip_bomb_stops_at_the_limit():
    Path("file").write_bytes(gzip.compress(b" " * (20 << 20)))
    with pytest.raises(InputError, match="limit of 1 MiB"):
        read_text("file", 1 << 20)


@pytest.mark.parametrize("word", ["1,5", "1_000", "nan", "inf", "1e999", "0x10", "1.2.3", ""])
def test_what_is_no_number(word):
    with pytest.raises(InputError):
        to_float(word)


def test_whole_numbers():
    assert [to_int(word) for word in ("7", "+7", "7.000", "0.7D1")] == [7] * 4
    with pytest.raises(InputError, match="whole"):
        to_int("7.5")


def test_a_failed_write_leaves_the_old_file():
    def fail():
        with whole_file("file") as stream:
            stream.write(b"new")
            raise KeyboardInterrupt

    Path("file").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        fail()
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("file", "old")]
