"""The shape that all the course's models share."""

from abc import ABC, abstractmethod

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..inputs import Inputs
from ..samples import read_points


class Model(ABC):
    """A function of shape (n, d) → (n,) or (n, m), with its inputs, units and source."""

    inputs: Inputs
    """The laws of the inputs, in column order."""
    nominal: dict[str, float]
    """A reference value for each input."""
    units: dict[str, str]
    """The unit of each input; "–" for none."""
    output: str
    """What the model computes."""
    output_unit: str
    source: str
    """Where the model was published."""
    labels: pd.Index | None = None
    """The names of the outputs, when there are several."""

    @abstractmethod
    def _evaluate(self, x: np.ndarray) -> np.ndarray:
        """The outputs for a float array of shape (n, d)."""

    def __call__(self, x: ArrayLike) -> np.ndarray:
        """The outputs at points of shape (n, d), or at one point of shape (d,)."""
        names = list(self.inputs)
        if isinstance(x, pd.DataFrame):
            x, _ = read_points(x, names)
        x = np.asarray(x, dtype=float)
        if x.ndim not in (1, 2) or x.shape[-1] != len(names):
            raise ValueError(
                f"{type(self).__name__} takes shape (n, {len(names)}), with columns "
                f"{', '.join(names)}; got shape {x.shape}."
            )
        return self._evaluate(x) if x.ndim == 2 else self._evaluate(x[None])[0]

    def __repr__(self) -> str:
        return f"{type(self).__name__}: {self.output} from {', '.join(self.inputs)}"
