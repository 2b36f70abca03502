"""Maps as rows of wavelet coefficients, and back."""

import numpy as np
import pywt


class Wavelets:
    """The periodic wavelet transform for maps of one shape.

    It is orthonormal when each side is a multiple of 2^levels, and invertible for any shape.
    """

    def __init__(self, shape: tuple[int, ...], name: str) -> None:
        if name not in pywt.wavelist(kind="discrete") or not pywt.Wavelet(name).orthogonal:
            raise ValueError(
                f"wavelet must name an orthogonal wavelet, such as 'haar' or 'db4', not {name!r}."
            )
        self._shape, self._name = shape, name
        self._axes = tuple(range(1, len(shape) + 1))
        parts = self._decompose(np.zeros((1, *shape)))
        array, self._slices = pywt.coeffs_to_array(parts, axes=self._axes)
        self._layout = array.shape[1:]
        self.size = array.size

    def coefficients(self, maps: np.ndarray) -> np.ndarray:
        """From flat maps, shape (n, cells), to shape (n, size)."""
        parts = self._decompose(maps.reshape(-1, *self._shape))
        return pywt.coeffs_to_array(parts, axes=self._axes)[0].reshape(len(maps), -1)

    def maps(self, coefficients: np.ndarray) -> np.ndarray:
        """The inverse of :meth:`coefficients`."""
        maps = np.empty((len(coefficients), *self._shape))
        crop = (0, *map(slice, self._shape))  # an odd side comes back one longer
        for k, row in enumerate(coefficients):
            parts = pywt.array_to_coeffs(row.reshape(1, *self._layout), self._slices)
            maps[k] = pywt.waverecn(parts, self._name, "periodization", self._axes)[crop]
        return maps.reshape(len(maps), -1)

    def _decompose(self, maps: np.ndarray) -> list:
        return pywt.wavedecn(maps, self._name, "periodization", axes=self._axes)
