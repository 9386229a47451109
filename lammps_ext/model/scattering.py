"""Electron scattering factors and wavelengths."""

from __future__ import annotations

import csv
import difflib
import math
from collections.abc import Callable
from functools import cache
from importlib import resources

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats

#: The scattering factor of an element at each s squared.
Factor = Callable[[str, Floats], Floats]
#: The finer fit holds up to this s = |K| / 2, and the coarser one up to the next, in 1/Angstrom.
FINE_LIMIT, COARSE_LIMIT = 2, 6


@cache
def _fits() -> dict[tuple[str, int], Floats]:
    lines = resources.files("lammps_ext").joinpath("data/electron-scattering-factors.csv").read_text().splitlines()
    rows = list(csv.reader(line for line in lines if not line.startswith("#")))[1:]
    return {(symbol, int(limit)): np.array(numbers, float).reshape(2, 5) for symbol, _, limit, *numbers in rows}


def elements() -> list[str]:
    """The symbols from H to Cf."""
    return [symbol for symbol, limit in _fits() if limit == FINE_LIMIT]


def element(name: str) -> str:
    """An element's symbol, from any letter case."""
    symbol = str(name).capitalize()
    if (symbol, FINE_LIMIT) not in _fits():
        near = difflib.get_close_matches(symbol, elements(), 3, 0.5)
        hint = f"; did you mean {' or '.join(near)}?" if near else ""
        raise InputError(f"unknown element {name!r}: there are scattering factors for H to Cf{hint}")
    return symbol


def scattering_factor(symbol: str, s_squared: Floats, coarse: bool = False) -> Floats:
    """f = sum of a_i exp(-b_i s^2), from Peng, Ren, Dudarev and Whelan, Acta Cryst. A52, 257 (1996).

    The finer fit is used where it holds, unless the `coarse` one is asked for everywhere.

    >>> round(float(scattering_factor("H", np.zeros(1))[0]), 4)
    0.5288
    """
    factor = np.zeros_like(s_squared)
    for a, b in _fits()[symbol, COARSE_LIMIT if coarse else FINE_LIMIT].T:
        factor += a * np.exp(-b * s_squared)
    if not coarse and (beyond := s_squared > FINE_LIMIT**2).any():
        factor[beyond] = scattering_factor(symbol, s_squared[beyond], coarse=True)
    return factor


def electron_wavelength(kev: float) -> float:
    """The relativistic wavelength of electrons of an energy in keV, in Angstroms.

    >>> round(electron_wavelength(200), 6)
    0.025079
    """
    hc, rest = 12.398419843320026, 510.99895  # keV Angstrom, keV
    return hc / math.sqrt(kev * (kev + 2 * rest))
