"""An X-ray powder pattern, and its peaks."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.indexing import TOLERANCE, Hkl, LatticeLike, UnitCell, recognise, unit_cell

#: The default width of a node and of a bin, in degrees of 2 theta.
FWHM, STEP = 0.3, 0.02
_MOST_BINS = 1_000_000
#: A pattern whose nodes all lie below this, in electrons squared, is the rounding error of waves that cancel.
_NOISE = 1e-9


class PowderPeak(NamedTuple):
    """A peak: its angle and full width at half height in degrees, its spacing in Angstroms, and its planes.

    `height` is the curve's value at the top, and `area` its integral between the lowest points on either side. `hkl`
    has several families of planes where they coincide, and none where no lattice is known or none fits.
    """

    two_theta: float
    d: float
    height: float
    area: float
    fwhm: float
    hkl: tuple[Hkl, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Powder:
    """The intensity against the scattering angle.

    Attributes
    ----------
    two_theta
        The middles of the bins, in degrees.
    intensity
        In electrons squared per degree, so that the area of a peak is the sum over its nodes.
    wavelength
        In Angstroms.
    step, fwhm
        The width of a bin, and of the Gaussian that each node was spread over, in degrees.
    sums, moments
        For each bin before that spreading: the sum of its nodes' intensities, and of those times their angles.
    """

    two_theta: Floats
    intensity: Floats
    wavelength: float
    step: float
    fwhm: float
    sums: Floats
    moments: Floats

    def __repr__(self) -> str:
        low, high = self.two_theta[0] - self.step / 2, self.two_theta[-1] + self.step / 2
        return f"<Powder pattern of {len(self.two_theta):,} bins, 2 theta from {low:g} to {high:g} degrees>"

    def peaks(self, threshold: float = 0.01, lattice: LatticeLike | None = None) -> list[PowderPeak]:
        """The peaks in the order of their angles.

        A peak stands out from its surroundings by `threshold` times the highest one, and by a quarter of its own
        height. Its angle is the mean of the nodes in its upper half, so it does not depend on the bins. It is indexed
        by `lattice`, such as "fcc 3.52", or else by the lattice that is recognised.
        """
        peaks = self._plain_peaks(threshold)
        cell = self.lattice() if lattice is None else unit_cell(lattice)
        if cell is None or not peaks:
            return peaks
        families = cell.index_spacings([peak.d for peak in peaks], TOLERANCE)
        return [peak._replace(hkl=hkl) for peak, hkl in zip(peaks, families, strict=True)]

    def lattice(self) -> UnitCell | None:
        """The cubic or hcp lattice that has these peaks and no others, if there are four and just one has."""
        return recognise([peak.d for peak in self._plain_peaks(0.01)])

    def _plain_peaks(self, threshold: float) -> list[PowderPeak]:
        from scipy.signal import find_peaks

        if not 0 < threshold <= 1:
            raise InputError(f"the threshold is a share of the highest peak, above 0 and up to 1, not {threshold}")
        curve = self.intensity
        tops, found = find_peaks(curve, prominence=0, width=0)
        if not len(tops) or self.sums.max() < _NOISE:
            return []
        prominence = found["prominences"]
        kept = (prominence >= threshold * prominence.max()) & (prominence >= curve[tops] / 4)
        tops, lefts, rights = tops[kept], found["left_ips"][kept], found["right_ips"][kept]
        ends = [0, *tops.tolist(), len(curve) - 1]
        valleys = [first + int(curve[first : last + 1].argmin()) for first, last in itertools.pairwise(ends)]
        peaks = []
        for place, top in enumerate(tops):
            upper = slice(math.ceil(lefts[place]), math.floor(rights[place]) + 1)
            weight = self.sums[upper].sum()
            angle = float(self.moments[upper].sum() / weight if weight > 0 else self.two_theta[top])
            d = self.wavelength / (2 * math.sin(math.radians(angle / 2)))
            area = float(curve[valleys[place] : valleys[place + 1]].sum() * self.step)
            peaks.append(PowderPeak(angle, d, float(curve[top]), area, float(rights[place] - lefts[place]) * self.step))
        return peaks


def powder_of(
    angles: Floats, intensity: Floats, wavelength: float, limits: tuple[float, float], fwhm: float, step: float
) -> Powder:
    """The pattern of nodes at these angles in degrees. What is spread beyond an end of the range is folded back."""
    from scipy.ndimage import gaussian_filter1d

    span = limits[1] - limits[0]
    check_widths(fwhm, step, span)
    if not len(angles):
        raise InputError("the pattern has no nodes: widen two_theta, or lower c")
    bins = max(round(span / step), 1)
    step = span / bins
    rounded = np.clip(angles, *limits)
    angles = np.where(np.abs(rounded - angles) < 1e-9, rounded, angles)  # a node on an end of the range is in it
    sums, edges = np.histogram(angles, bins, limits, weights=intensity)
    moments, _ = np.histogram(angles, bins, limits, weights=intensity * angles)
    sigma = fwhm / step / math.sqrt(8 * math.log(2))
    curve = gaussian_filter1d(sums, sigma, mode="reflect", truncate=6) if sigma > 0.01 else sums
    return Powder((edges[1:] + edges[:-1]) / 2, curve / step, wavelength, step, fwhm, sums, moments)


def check_widths(fwhm: float, step: float, span: float) -> None:
    if not 0 < step < math.inf or span / step > _MOST_BINS:
        raise InputError(f"step must be positive and make at most {_MOST_BINS:,} bins, so it cannot be {step}")
    if not 0 <= fwhm <= 10_000 * step:
        raise InputError(f"fwhm must be from 0 to 10,000 steps, not {fwhm}")
