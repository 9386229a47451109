"""Array type names, and the conversion of what callers pass into arrays."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lammps_ext.errors import InputError

#: Real numbers, or complex ones while a formula is being differentiated.
Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]


def floats(name: str, values: ArrayLike, shape: tuple[int | None, ...]) -> Floats:
    """A new float array of the given shape, where None stands for any length."""
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from None
    return _shaped(name, array, shape)


def ints(name: str, values: ArrayLike, shape: tuple[int | None, ...]) -> Ints:
    """A new integer array of the given shape. Fractions are refused, not cut off."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "iu":
        return _shaped(name, values.astype(np.int64), shape)
    array = floats(name, values, shape)
    if not np.all(np.isfinite(array) & (array == np.rint(array))):
        raise InputError(f"{name} must be whole numbers")
    return array.astype(np.int64)


def _shaped(name: str, array: Array, shape: tuple[int | None, ...]) -> Array:
    if array.size == 0 and not shape[0]:
        return array.reshape([n or 0 for n in shape])
    fits = array.ndim == len(shape) and all(n in (None, m) for n, m in zip(shape, array.shape, strict=True))
    if not fits:
        wanted = ", ".join("n" if n is None else str(n) for n in shape)
        raise InputError(f"{name} must have the shape ({wanted}), not {array.shape}")
    return array


def dots(a: Array, b: Array) -> Array:
    """The dot product of each row of `a` with the same row of `b`."""
    products: Array = np.einsum("ij,ij->i", a, b)
    return products


def norms(a: Array) -> Array:
    """The length of each row."""
    lengths: Array = np.sqrt(dots(a, a))
    return lengths


def spans(starts: Ints, lengths: Ints) -> Ints:
    """`arange(start, start + length)` for every start and length, joined.

    >>> spans(np.array([10, 20]), np.array([2, 3])).tolist()
    [10, 11, 20, 21, 22]
    """
    return np.asarray(np.repeat(starts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum()))


def pairs_within_groups(groups: Ints) -> tuple[Ints, Ints]:
    """Every pair of positions a < b that hold the same value in a sorted array.

    >>> [x.tolist() for x in pairs_within_groups(np.array([4, 4, 4, 7]))]
    [[0, 0, 1], [1, 2, 2]]
    """
    positions = np.arange(len(groups))
    later = np.searchsorted(groups, groups, side="right") - positions - 1
    return np.repeat(positions, later), spans(positions + 1, later)
