"""The X-ray intensities on a mesh of nodes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lammps_ext.model.arrays import Array, Floats, norms
from lammps_ext.model.powder import FWHM, STEP, Powder, powder_of

#: A node that outshines all around it so many times is a peak of its own.
_SHARP = 50


def sines(indices: Array, basis: Floats, wavelength: float) -> Floats:
    """Bragg's law: sin theta = wavelength |K| / 2, for the nodes K = indices @ basis."""
    x, y, z = basis.T @ indices.T
    return np.asarray(wavelength * np.sqrt(x * x + y * y + z * z) / 2)


@dataclass(frozen=True, eq=False, repr=False)
class XrdPattern:
    """The X-ray intensity at each node, in LAMMPS's order: l fastest and h slowest.

    Attributes
    ----------
    indices, basis
        The nodes are `k` = `indices` @ `basis`, in 1/Angstrom.
    intensity
        Lp |F|^2 / N, in electrons squared.
    wavelength
        In Angstroms.
    limits
        The range of 2 theta that was asked for, in degrees.
    radians
        Whether it was given in radians, as `two_theta` then is.
    frames
        How many frames were averaged.
    amplitude
        F of a single frame, unless LAMMPS computed it.
    angles
        LAMMPS's own column of angles, if it computed the pattern.
    """

    indices: Array
    basis: Floats
    intensity: Floats
    wavelength: float
    limits: tuple[float, float]
    radians: bool = False
    frames: int = 1
    amplitude: Array | None = None
    angles: Floats | None = None

    def __len__(self) -> int:
        return len(self.indices)

    def __repr__(self) -> str:
        where = f"2 theta from {self.limits[0]:g} to {self.limits[1]:g} degrees"
        return f"<X-ray pattern of {len(self):,} nodes, {where}, from {self.frames} frame(s)>"

    @cached_property
    def k(self) -> Floats:
        return np.asarray(self.indices @ self.basis)

    @cached_property
    def two_theta(self) -> Floats:
        """The scattering angle of each node, in the unit that the range was given in."""
        if self.angles is not None:
            return self.angles
        theta = np.arcsin(np.minimum(sines(self.indices, self.basis, self.wavelength), 1))
        return np.asarray(theta * (2 if self.radians else 360 / math.pi))

    def powder(self, fwhm: float | None = None, step: float = STEP) -> Powder:
        """The pattern of a powder of this sample: the nodes' intensities, summed by their angle.

        Parameters
        ----------
        fwhm
            The full width at half maximum of the Gaussian that each node is spread over, in degrees of 2 theta. With 0
            the result is a plain histogram. By default it is 0.3 for a crystal that is periodic in its box, and else
            wide enough to hide the mesh.
        step
            The width of a bin in degrees, 0.02 by default. It is adjusted so that whole bins fill the range.
        """
        degrees = np.degrees(self.two_theta) if self.radians else self.two_theta
        fwhm = self._natural_width() if fwhm is None else fwhm
        return powder_of(degrees, self.intensity, self.wavelength, self.limits, fwhm, step)

    def _natural_width(self) -> float:
        """A peak that covers several nodes would show them as ripples, unless each is spread as far as the next."""
        if not len(self):
            return FWHM
        top = self.intensity.argmax()
        around = np.abs(self.indices - self.indices[top]).max(axis=1) == 1
        if self.intensity[around].max(initial=0) <= self.intensity[top] / _SHARP:
            return FWHM
        theta = math.radians(sum(self.limits) / 4)
        return max(FWHM, 1.3 * math.degrees(self.wavelength * float(norms(self.basis).max()) / math.cos(theta)))
