"""The real-space part of an Ewald sum, and what LAMMPS's short cuts do to it."""

from __future__ import annotations

import math

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, Bools, Floats
from lammps_ext.reference import geometry
from lammps_ext.reference.evaluation import Tally
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.reference.neighbours import Pairs

_SLOPE = 2 / math.sqrt(math.pi)
#: The rounding of r^2 to the single precision in which LAMMPS looks it up, and of 2 / sqrt(pi) to nine digits.
_SINGLE, _NINE_DIGITS = 2.0**-24, 5e-9


def polynomial_erfc(x: Floats) -> Floats:
    """Formula 7.1.26 of Abramowitz and Stegun, which is within 1.5e-7 of erfc."""
    series = [1.061405429, -1.453152027, 1.421413741, -0.284496736, 0.254829592, 0]
    return np.asarray(np.polyval(series, 1 / (1 + 0.3275911 * x)) * np.exp(-(x**2)))


def screening(x: Array, by_polynomial: Bools | bool = False) -> Array:
    """erfc(x), which takes a complex step. Its slope is exact even where its value is that of the polynomial."""
    from scipy.special import erfc

    at = np.asarray(np.real(x))
    values, rough = np.asarray(erfc(at)), np.broadcast_to(by_polynomial, at.shape)
    values[rough] = polynomial_erfc(at[rough])
    return np.asarray(values - 1j * np.imag(x) * _SLOPE * np.exp(-(at**2))) if np.iscomplexobj(x) else values


def splitting_parameter(around: ForceSettings) -> float:
    if around.g_ewald is None:
        raise InputError("a long-range Coulomb style needs the splitting parameter: give ForceSettings(g_ewald=...)")
    return around.g_ewald


def digits_error(x: Floats, around: ForceSettings) -> Floats:
    """What the last digits of g and of LAMMPS's constants can do to erfc(x), and to x times its slope."""
    return np.asarray(_SLOPE * x * np.exp(-(x**2)) * (around.g_ewald_error * (1 + 2 * x**2) + _NINE_DIGITS))


def table_spacing(bits: int, inner: float, cutoff: float) -> float:
    """The widest step of a bitmapped table, as a fraction of r^2. Bits that count octaves of r^2 refine nothing."""
    if not bits or inner >= cutoff:
        return 0.0
    octaves = math.log2(cutoff**2) - math.floor(math.log2(inner**2))
    return 2.0 ** (max(math.ceil(math.log2(octaves)), 0) - bits)


def add_real_space(
    tally: Tally, pairs: Pairs, charges: Floats, weights: Floats, around: ForceSettings, inner: float, spacing: float
) -> None:
    """E = charges (erfc(g r) - (1 - weights)) / r. LAMMPS has a table with this `spacing` beyond `inner`."""
    g = splitting_parameter(around)
    rows, tabled = [pairs.i, pairs.j], pairs.r > inner
    by_polynomial = ~tabled & around.as_lammps

    def energy(r: Array) -> Array:
        return np.asarray(charges * (screening(g * r, by_polynomial) - (1 - weights)) / r)

    tally.add(rows, [pairs.d], [geometry.length([pairs.d], 0)], energy)
    if not around.as_lammps:
        return
    x, bare = g * pairs.r, np.abs(charges) / pairs.r
    gauss = _SLOPE * x * np.exp(-(x**2))
    level = np.real(screening(x)) + gauss + np.abs(1 - weights)
    # Linear interpolation in s = r^2 is off by at most spacing^2 / 8 times s^2 f''(s). These bound that derivative.
    bends = 0.75 * level + 0.5 * x**2 * gauss, 0.75 * level + (x**2 + x**4) * gauss
    table = tabled * (1.05 * spacing**2 / 8 + _SINGLE)
    rounding = digits_error(x, around)
    tally.allow(rows, bare * (table * bends[0] + rounding), bare / pairs.r * (table * bends[1] + rounding), pairs.r)
    tally.note(
        "the reference follows LAMMPS's polynomial for erfc, and the tolerance allows for "
        + "its Coulomb table (pair_modify table 0 makes the check tighter) and " * bool(spacing)
        + "the digits of its constants"
    )
