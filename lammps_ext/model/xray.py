"""X-ray scattering factors, and the geometry of a diffractometer."""

from __future__ import annotations

import csv
import difflib
import math
import re
from functools import cache
from importlib import resources

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats

#: The fits hold up to this s = sin(theta) / wavelength, in 1/Angstrom.
S_LIMIT = 2


@cache
def _fits() -> dict[str, Floats]:
    lines = resources.files("lammps_ext").joinpath("data/xray-scattering-factors.csv").read_text().splitlines()
    rows = list(csv.reader(line for line in lines if not line.startswith("#")))[1:]
    fits = {symbol: np.array(numbers, float) for symbol, _, *numbers in rows}
    return fits | {"He1-": fits["H1-"]}  # LAMMPS's name for the hydride ion


def scatterers() -> list[str]:
    """The symbols of the atoms and ions."""
    return list(_fits())


def scatterer(name: str) -> str:
    """The symbol of an atom or ion, from any letter case.

    >>> scatterer("FE3+"), scatterer("Cl-")
    ('Fe3+', 'Cl1-')
    """
    symbol = re.sub(r"(?<=[A-Za-z])(?=[+-]$)", "1", str(name).capitalize())
    if symbol not in _fits():
        atom = symbol.rstrip("0123456789+-")
        near = [known for known in _fits() if known.rstrip("0123456789+-") == atom]
        near = near or difflib.get_close_matches(symbol, scatterers(), 3, 0.5)
        hint = f"; did you mean {' or '.join(near)}?" if near else ""
        raise InputError(f"unknown element {name!r}: there are X-ray factors for H to Cf and their common ions{hint}")
    return symbol


def scattering_factor(symbol: str, s_squared: Floats) -> Floats:
    """f = c + sum of a_i exp(-b_i s^2), in electrons, from the International Tables for Crystallography, volume C.

    >>> round(float(scattering_factor("Ni", np.zeros(1))[0]))
    28
    """
    fit = _fits()[symbol]
    factor = np.full_like(s_squared, fit[8])
    for a, b in zip(fit[:4], fit[4:8], strict=True):
        factor += a * np.exp(-b * s_squared)
    return factor


def lorentz_polarization(sine: Floats) -> Floats:
    """(1 + cos^2 2 theta) / (cos theta sin^2 theta), from sin theta. It is 0 where no beam is scattered."""
    reached = (sine > 0) & (sine <= 1)
    square = np.where(reached, sine * sine, 0.5)
    cosine = np.maximum(np.sqrt(1 - square), math.cos(math.pi / 2))  # finite at 180 degrees, as pi is rounded
    return np.asarray(reached * (1 + (1 - 2 * square) ** 2) / (cosine * square))


def squares_between(wavelength: float, lowest: float, highest: float) -> tuple[float, float]:
    """The nearest |K|^2 below and above a range of theta in radians.

    They are found to the last bit, so that a node on an end of the range is in it just if its computed angle is.
    """

    def theta(square: float) -> float:
        sine = wavelength * math.sqrt(square) / 2
        return math.asin(sine) if sine <= 1 and square * wavelength * wavelength <= 4 else math.inf

    def crossing(angle: float) -> tuple[float, float]:
        below, above = 0.0, (3 / wavelength) ** 2
        while below < (middle := (below + above) / 2) < above:
            below, above = (middle, above) if theta(middle) < angle else (below, middle)
        return below, above

    return crossing(lowest)[0], crossing(math.nextafter(highest, math.inf))[1]
