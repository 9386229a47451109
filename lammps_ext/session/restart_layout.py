"""The commands that the bytes of a force style in a restart file stand for.

The layout is not documented, and differs from style to style. So it is learnt: a scratch instance writes an example of
the style, and writes it again with each number changed. What is then read from the file is believed only if LAMMPS,
given those commands, writes the same bytes.
"""

from __future__ import annotations

import itertools
import math
import re
import struct
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from lammps_ext.engine.instance import Instance
from lammps_ext.errors import LammpsError
from lammps_ext.io.numbers import is_number, to_float
from lammps_ext.io.restart import after_style
from lammps_ext.model.command import render, spell
from lammps_ext.styles.recorded import Words
from lammps_ext.styles.style_commands import StyleCommands

#: How LAMMPS may keep a number: as an integer, as it is, in radians, or halved.
_FORMS = (("=i", 1.0), ("=d", 1.0), ("=d", math.pi / 180), ("=d", 0.5))
#: The settings of `pair_modify` that are kept as the place of their word in a list.
_CHOICES = {"mix": ("geometric", "arithmetic", "sixthpower"), "shift": ("no", "yes"), "tail": ("no", "yes")}
_TABLES = {"table": ("12", "10"), "tabinner": ("1.5", "1.25")}
#: A conversion to radians and back is off by at most this fraction.
_ROUNDING = 1e-15


class _UnreadableError(Exception):
    """The bytes do not fit the example."""


@dataclass(frozen=True)
class Example:
    """The words of a style: its arguments, and the rows of one type. A row may end after `needed` words."""

    name: str
    arguments: Words
    rows: tuple[Words, ...]
    needed: int = 0


@dataclass(frozen=True)
class _Slot:
    """Where and how a number is kept."""

    offset: int
    code: str
    factor: float = 1.0

    def value(self, data: bytes) -> float:
        if not 0 <= self.offset <= len(data) - struct.calcsize(self.code):
            raise _UnreadableError
        return float(struct.unpack_from(self.code, data, self.offset)[0]) / self.factor

    def word(self, data: bytes) -> str:
        value = self.value(data)
        if not math.isfinite(value):
            raise _UnreadableError
        if self.code == "=i":
            return str(int(value))
        short = float(f"{value:.14g}")
        return spell(short if self.factor != 1 and math.isclose(short, value, rel_tol=_ROUNDING) else value)

    def moved(self, shift: int) -> _Slot:
        return replace(self, offset=self.offset + shift)


def _find(before: bytes, after: bytes, old: float, new: float) -> _Slot | None:
    for (code, factor), offset in itertools.product(_FORMS, range(0, len(before), 4)):
        slot = _Slot(offset, code, factor)
        with suppress(_UnreadableError):
            if all(math.isclose(slot.value(d), v, rel_tol=_ROUNDING) for d, v in ((before, old), (after, new))):
                return slot
    return None


def _slots(words: Words, write: Callable[[Words], bytes]) -> list[_Slot | str]:
    """For each number its slot, found by changing it. Other words stand for themselves."""
    before = write(words)

    def locate(k: int) -> _Slot:
        old = to_float(words[k])
        whole = words[k].lstrip("-").isdigit()
        for new in (int(old) + 1, int(old) - 1, -int(old)) if whole else (old * 0.999 + 1e-4, old * 1.001):
            with suppress(LammpsError):
                if new != old and (slot := _find(before, write((*words[:k], spell(new), *words[k + 1 :])), old, new)):
                    return slot
        raise _UnreadableError

    return [locate(k) if is_number(word) else word for k, word in enumerate(words)]


def _read(slots: Sequence[_Slot | str], data: bytes) -> Words:
    return tuple(slot if isinstance(slot, str) else slot.word(data) for slot in slots)


class _Writer:
    """Has a scratch instance write force styles of one kind."""

    def __init__(self, scratch: Instance, kind: str, live: Instance) -> None:
        self._scratch, self.kind, self._units = scratch, kind, live.value("units")
        # TIP4P styles name a bond type and an angle type.
        self._bonded = " ".join(f"{one}/types {max(2, live.setting(f'n{one}types'))}" for one in ("bond", "angle"))
        self._path = scratch.folder / "layout.restart"
        self._ntypes = self._empty = 0

    def _file(self) -> bytes:
        self._scratch.command(render("write_restart", self._path, "noinit"))
        return self._scratch.on_root(self._path.read_bytes)

    def __call__(
        self, ntypes: int, name: str, arguments: Words, rows: Sequence[Words] = (), modifiers: Sequence[Words] = ()
    ) -> bytes:
        """The bytes that follow the style's name."""
        if ntypes != self._ntypes:
            box = f"{ntypes} box {self._bonded}" if self.kind == "pair" else f"1 box {self.kind}/types {ntypes}"
            self._scratch.commands(["clear", f"units {self._units}", "atom_style full", "region box block 0 1 0 1 0 1"])
            self._scratch.command(f"create_box {box}")
            self._ntypes, self._empty = ntypes, len(self._file())
        declared = StyleCommands(self.kind, name, arguments, list(rows), list(modifiers))
        self._scratch.commands([f"{self.kind}_style none", *declared.commands()])
        whole = self._file()
        if (rest := after_style(whole, self.kind, name)) is None:
            raise _UnreadableError
        return rest[: len(whole) - self._empty - (9 + len(name))]  # less the tag, the length and the name

    def confirms(self, ntypes: int, found: StyleCommands, data: bytes, free: Sequence[range] = ()) -> bool:
        """Whether the commands give these bytes, apart from some."""
        try:
            again = bytearray(self(ntypes, found.style, found.arguments, found.rows, found.modifiers))
        except LammpsError:
            return False
        for span in free:
            again[span.start : span.stop] = data[span.start : span.stop]
        return data.startswith(again)


def _pair_settings(write: _Writer, example: Example, data: bytes) -> tuple[Words, Words]:
    """The words of `pair_style` and of `pair_modify`."""
    rows = [("1", "1", *example.rows[0])]
    arguments = _read(_slots(example.arguments, lambda words: write(2, example.name, words, rows)), data)
    modifiers: list[str] = []
    for keyword, words in (_CHOICES | _TABLES).items():
        first, second = (write(2, example.name, example.arguments, rows, [(keyword, word)]) for word in words[:2])
        old, new = (0, 1) if keyword in _CHOICES else map(to_float, words)
        if slot := _find(first, second, old, new):
            stored = slot.word(data)
            choices = {str(place): word for place, word in enumerate(words)} if keyword in _CHOICES else {}
            modifiers += [keyword, choices.get(stored, stored)]
    return arguments, tuple(modifiers)


def _pair(write: _Writer, example: Example, ntypes: int, data: bytes) -> StyleCommands:
    """After the settings comes a record for each pair of types, which ends after its flag unless that is set."""
    name, row = example.name, example.rows[0]
    arguments, modifiers = _pair_settings(write, example, data)
    slots = _slots(row, lambda words: write(2, name, example.arguments, [("1", "1", *words)]))
    one_of_three, all_three, one_of_six = (
        len(write(count, name, example.arguments, [(word, word, *row)]))
        for count, word in ((2, "1"), (2, "*"), (3, "1"))
    )
    unset = (one_of_six - one_of_three) // 3
    full = unset + (all_three - one_of_three) // 2
    first = place = all_three - 3 * full
    rows, unused = [], []
    for types in itertools.combinations_with_replacement(range(1, ntypes + 1), 2):
        if _Slot(place + unset - 4, "=i").value(data):
            moved = [slot if isinstance(slot, str) else slot.moved(place - first) for slot in slots]
            rows.append((*map(str, types), *_read(moved, data)))
            place += full
        else:
            unused.append(range(place, place + unset - 4))
            place += unset
    for width in range(example.needed, len(row) + 1):  # a cutoff that is the style's own is left out
        found = StyleCommands("pair", name, arguments, [row[: 2 + width] for row in rows])
        found.modifiers = [modifiers] if modifiers else []
        if write.confirms(ntypes, found, data, unused):
            return found
    raise _UnreadableError


def _bonded(write: _Writer, example: Example, ntypes: int, data: bytes) -> StyleCommands:
    """The place of a coefficient is linear in its type and in the number of types."""

    def slots_of(count: int, number: int, k: int) -> list[_Slot | str]:
        others = [("*", *row) for row in example.rows]
        return _slots(
            example.rows[k],
            lambda words: write(count, example.name, example.arguments, [*others, (str(number), *words)]),
        )

    rows, angles = [], []
    for k in range(len(example.rows)):
        layouts = list(zip(slots_of(1, 1, k), slots_of(2, 1, k), slots_of(2, 2, k), strict=True))
        for number in range(1, ntypes + 1):
            slots = [
                alone.moved(
                    (first.offset - alone.offset) * (ntypes - 1) + (second.offset - first.offset) * (number - 1)
                )
                if isinstance(alone, _Slot) and isinstance(first, _Slot) and isinstance(second, _Slot)
                else alone
                for alone, first, second in layouts
            ]
            rows.append((str(number), *_read(slots, data)))
            angles += [slot for slot in slots if isinstance(slot, _Slot) and slot.factor not in (1, 0.5)]
    found = StyleCommands(write.kind, example.name, example.arguments, rows)
    if not write.confirms(ntypes, found, data, [range(slot.offset, slot.offset + 8) for slot in angles]):
        raise _UnreadableError
    return found


def _counted(write: _Writer, example: Example, ntypes: int, data: bytes) -> StyleCommands:
    """A row is a count and that many terms. All counts come first, and then for each type a list for each number."""
    count, *words = example.rows[0]
    if not count.isdigit() or not int(count) or not words or len(words) % int(count):
        raise _UnreadableError

    def one_term(term: Words) -> bytes:
        return write(1, example.name, example.arguments, [("1", "1", *term)])[4:]

    term = tuple(words[: len(words) // int(count)])
    slots = [slot for slot in _slots(term, one_term) if isinstance(slot, _Slot)]
    rows, place, size = [], 4 * ntypes, len(one_term(term))
    for number in range(ntypes):
        terms = int(_Slot(4 * number, "=i").value(data))
        if not 0 < terms * size <= len(data):
            raise _UnreadableError
        moved = [
            replace(slot, offset=place + terms * slot.offset + k * struct.calcsize(slot.code))
            for k in range(terms)
            for slot in slots
        ]
        rows.append((str(number + 1), str(terms), *_read(moved, data)))
        place += terms * size
    found = StyleCommands(write.kind, example.name, example.arguments, rows)
    if not write.confirms(ntypes, found, data):
        raise _UnreadableError
    return found


def _sub_styles(data: bytes, known: Sequence[str]) -> Iterator[tuple[str, bytes]]:
    """The name of each sub-style of a hybrid, and what follows it."""
    names = re.finditer(rb"\0\0\0([a-z][\w/]+)\0", data)
    named = (match for match in names if match.group(1).decode() in known)
    for match in itertools.islice(named, max(0, int(_Slot(0, "=i").value(data)))):
        yield match.group(1).decode(), data[match.end() :]


def _hybrid(
    write: _Writer, name: str, parts: list[tuple[str, bytes]], examples: Mapping[str, Sequence[Example]], data: bytes
) -> StyleCommands:
    """A hybrid keeps the settings of its sub-styles, and no coefficients."""
    found, names = StyleCommands(write.kind, name), [part for part, _ in parts]
    for k, (part, rest) in enumerate(parts):
        found.arguments += (part,)
        if write.kind == "pair" and examples.get(part):
            arguments, modifiers = _pair_settings(write, examples[part][0], rest)
            repeat = (str(names[: k + 1].count(part)),) if names.count(part) > 1 else ()
            found.arguments += arguments
            found.modifiers += [("pair", part, *repeat, *modifiers)] if modifiers else []
    if not write.confirms(1, found, data):
        raise _UnreadableError
    return found


def sub_style_names(data: bytes, known: Sequence[str]) -> list[str]:
    """The sub-styles of a hybrid, from the bytes that follow its name."""
    return [name for name, _ in _sub_styles(data, known)]


def read_style(
    instance: Instance, kind: str, name: str, data: bytes, examples: Mapping[str, Sequence[Example]]
) -> StyleCommands | None:
    """The commands for the bytes that follow a style's name, or None if they cannot be told to all digits."""
    ntypes = instance.setting("ntypes" if kind == "pair" else f"n{kind}types")
    with instance.scratch() as scratch:
        write = _Writer(scratch, kind, instance)
        if name.startswith("hybrid"):
            with suppress(_UnreadableError, LammpsError):
                return _hybrid(write, name, list(_sub_styles(data, instance.styles(kind))), examples, data)
        for example in examples.get(name, ()) if ntypes else ():
            for layout in [_pair] if kind == "pair" else [_counted, _bonded]:
                with suppress(_UnreadableError, LammpsError):
                    return layout(write, example, ntypes, data)
    return None
