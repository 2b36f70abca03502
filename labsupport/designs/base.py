"""What every method's design shares: its points, running a model on them, taking runs back."""

import hashlib
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..running.calls import ModelFunction
from ..running.outputs import Outputs, failed_rows
from ..running.runner import Runner, RunOptions


@dataclass(frozen=True, eq=False)
class Runs:
    """A model's outputs on a design, tagged so that no other design accepts them."""

    y: np.ndarray
    """Shape (n_calls,), or (n_calls, m) for m outputs. Failed runs are kept as they came."""
    labels: pd.Index | None
    """The names of the outputs, when there are several."""
    fingerprint: str
    """That of the design."""

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.y, dtype=dtype, copy=copy)


class Design(ABC):
    """The points at which a method needs the model, and the analysis of the outputs there.

    Run the model with :meth:`evaluate`, or by any other means on the rows of :attr:`x`, and hand
    the outputs to :meth:`analyze` in the same order.
    """

    names: tuple[str, ...]
    """The inputs, in column order."""
    n_calls: int
    """The number of rows."""
    block_size: int
    """This many consecutive rows stand or fall together: one failed run spoils its block."""

    @abstractmethod
    def _chunks(self) -> Iterator[np.ndarray]:
        """The rows in order, in whole blocks; several arrays if the design may be very large."""

    @abstractmethod
    def analyze(self, y: Runs | ArrayLike, *, drop_failed: bool = False) -> Any:
        """The method's result, from one output (or row of outputs) for each row of the design.

        NaN and infinite outputs are an error, unless ``drop_failed`` leaves out their blocks.
        """

    @cached_property
    def x(self) -> np.ndarray:
        """The points, shape (n_calls, d), in the inputs' own units. Read-only."""
        x = np.concatenate(list(self._chunks()))
        x.flags.writeable = False
        return x

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the method, the names and the points."""
        digest = hashlib.sha256(repr((type(self).__name__, self.names, self.block_size)).encode())
        for chunk in self._chunks():
            digest.update(np.ascontiguousarray(chunk).data)
        return digest.hexdigest()

    def to_frame(self) -> pd.DataFrame:
        """The points as a table, one column an input."""
        return pd.DataFrame(self.x, columns=list(self.names), copy=True)

    def evaluate(self, model: ModelFunction, **options: Unpack[RunOptions]) -> Runs:
        """Run ``model`` on every row. See :class:`~labsupport.RunOptions` for the options."""
        with Runner(model, self.n_calls, lambda: self.fingerprint, **options) as runner:
            y = np.concatenate([runner.run(chunk) for chunk in self._chunks()])
        return Runs(y, runner.labels, self.fingerprint)

    def _blocks(
        self, y: Runs | ArrayLike, drop_failed: bool, minimum: int = 2
    ) -> tuple[np.ndarray, np.ndarray, Outputs]:
        """Check the outputs and cut them into blocks.

        Returns the usable outputs with shape (blocks, block_size, m), the mask of the blocks
        they come from, and the :class:`Outputs` that labels the indices.
        """
        labels = None
        if isinstance(y, Runs):
            if y.fingerprint != self.fingerprint:
                raise ValueError(
                    f"These runs were made on another design than this {type(self).__name__}. "
                    "Analyse them with the design that they came from."
                )
            labels = y.labels
        values, outputs = Outputs.read(y, self.n_calls, labels)
        blocks = values.reshape(-1, self.block_size, values.shape[1])
        failed = failed_rows(values, allow=drop_failed)
        kept = np.asarray(~failed.reshape(-1, self.block_size).any(axis=1))
        if not kept.all():
            if kept.sum() < minimum:
                raise ValueError(
                    f"{failed.sum()} runs failed, which leaves {kept.sum()} complete blocks of "
                    f"{self.block_size} runs; the analysis needs at least {minimum}."
                )
            warnings.warn(
                f"Dropped {(~kept).sum()} of {len(kept)} blocks of {self.block_size} runs because "
                f"{failed.sum()} runs failed. The indices are biased if failures depend on the "
                "inputs, as they usually do.",
                stacklevel=3,
            )
            blocks = blocks[kept]
        return blocks, kept, outputs.varying(blocks.reshape(-1, values.shape[1]))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.n_calls} runs of {', '.join(self.names)})"
