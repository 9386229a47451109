import pytest
from hypothesis import given
from hypothesis import strategies as st

from lammps_ext import InputError
from lammps_ext.model.command import Command, logical_lines, protected, quote, render, split, strip_comment, type_range

awkward = st.text(alphabet="ab \t\"'$#&{}=", min_size=1, max_size=8)


def quotable(word):
    try:
        return bool(quote(word))
    except InputError:
        return False


@given(st.lists(awkward.filter(quotable), min_size=1, max_size=4))
def test_words_survive_rendering(words):
    ((_, line),) = logical_lines(render("print", *words))
    assert split(line) == ["print", *words]


@given(awkward.filter(quotable))
def test_lammps_reads_a_quoted_word_as_that_word(sim1, word):
    sim1.execute("variable", "text", "delete")
    sim1.execute("variable", "text", "index", word)
    assert sim1.variable("text") == word


@given(st.lists(st.text(alphabet="ab$#&{}'", min_size=1).filter(lambda word: word[0] != "'"), min_size=1, max_size=4))
def test_a_protected_line_keeps_its_words(sim1, words):
    line = protected(" ".join(words))
    assert split(line) == words
    assert strip_comment(line) == line == sim1.session.substitute(line)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_floats_read_back_exactly(number):
    assert float(Command.of("timestep", number).words[1]) == number


def test_nan_is_no_word():
    with pytest.raises(InputError, match="nan"):
        render("timestep", float("nan"))


def test_lines_are_joined_and_numbered():
    text = 'a &\n b # note\n\n# all comment\nprint """x\n# y""" z\nlast "#" &'
    assert list(logical_lines(text)) == [(1, "a  b"), (5, 'print """x\n# y""" z'), (7, 'last "#" &')]
    assert list(logical_lines('print """x\n\n \ny""" & &\n\nz')) == [(1, 'print """x\ny""" z')]
    assert strip_comment("a 'b # c' # it's") == "a 'b # c'"


@pytest.mark.parametrize(
    ("word", "types"), [("*", [1, 2, 3]), ("*2", [1, 2]), ("2*", [2, 3]), ("2*2", [2]), ("3", [3])]
)
def test_type_ranges(word, types):
    assert list(type_range(word, 3)) == types


@pytest.mark.parametrize("word", ["0", "4", "3*2", "2*9", "", "a", "**", "-1"])
def test_bad_type_ranges(word):
    with pytest.raises(InputError):
        type_range(word, 3)
