"""Thermodynamic output as a table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NoReturn, cast

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.model.dataframe import data_frame
from lammps_ext.model.display import ends, html_table

_COUNTS = {"Step", "Elapsed", "Elaplong", "Atoms", "Bonds", "Angles", "Diheds", "Impros", "Nbuild", "Ndanger"}


def _column(name: str, words: list[str]) -> Array:
    values = np.array(list(map(float, words)))
    is_count = name in _COUNTS and np.all(np.isfinite(values) & (values == np.rint(values)))
    return values.astype(np.int64) if is_count else values


if TYPE_CHECKING:  # to a type checker, thermo output is a mapping and no more
    _Dict = object
else:
    _Dict = dict


class _ReadOnlyDict(_Dict):
    """pandas takes only a real dict for a table of columns. Of any other mapping it takes the keys."""

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("thermo output cannot be changed: take dict(thermo) or thermo.to_pandas()")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


class Thermo(Mapping[str, Array], _ReadOnlyDict):
    """The thermo rows of one run: an array for each column, under the heading that LAMMPS prints.

    `printed` keeps each row's words, and `finished` tells whether the run's end was seen in the log. From
    `Simulation.minimize`, `converged` tells whether a tolerance was met, and `stop_reason` is LAMMPS's stopping
    criterion, such as "force tolerance" or "max iterations". Otherwise both are None.

    >>> Thermo(["Step", "Temp"], [["0", "1.5"], ["10", "0.75"]])["Temp"].tolist()
    [1.5, 0.75]
    """

    def __init__(self, names: Sequence[str], printed: Sequence[Sequence[str]], finished: bool = True) -> None:
        self.names = list(names)
        self.printed = [list(row) for row in printed]
        self.finished = finished
        self.converged: bool | None = None
        self.stop_reason: str | None = None
        places = {name: self.names.index(name) for name in self}
        self._columns = {name: _column(name, [row[place] for row in self.printed]) for name, place in places.items()}
        dict.update(cast(Any, self), self._columns)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.names, self.printed), vars(self)

    def __getitem__(self, name: str) -> Array:
        if name not in self.names:
            raise KeyError(f"there is no thermo column {name!r}; the columns are {', '.join(self.names)}")
        return self._columns[name].copy()

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys(self.names))

    def __len__(self) -> int:
        return len(set(self.names))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mapping):
            return NotImplemented
        return list(self) == list(other) and all(np.array_equal(self[name], other[name]) for name in self)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame` with a row for each thermo row. `pandas.DataFrame(thermo)` gives the same."""
        return data_frame(dict(self))

    @property
    def last(self) -> dict[str, float]:
        """The last row."""
        values = {name: float(self.printed[-1][self.names.index(name)]) for name in self if self.printed}
        return {name: int(value) if name in _COUNTS and value.is_integer() else value for name, value in values.items()}

    def _shown(self) -> list[list[str]]:
        rows = [["..."] * len(self.names) if k is None else self.printed[k] for k in ends(len(self.printed))]
        return [
            self.names,
            *([word if word == "..." or word.isdigit() else f"{float(word):.8g}" for word in row] for row in rows),
        ]

    def __repr__(self) -> str:
        return "\n".join(" ".join(f"{word:>14}" for word in row) for row in self._shown())

    def _repr_html_(self) -> str:
        return html_table(self._shown())
