"""Choose kriging's parameters by maximum likelihood, with analytic gradients."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, optimize

from .covariances import COVARIANCES
from .process import JITTER, Parameters, Process, Training, warp_slope

CANDIDATES = ("matern52", "gaussian", "matern32", "anova")
"""The covariances among which ``"auto"`` chooses."""

_SEARCH_RUNS = 400  # beyond, the search uses this many runs, and only its winner sees them all
_EVIDENCE_FOR_NOISE = 2.0  # in log-likelihood: about a likelihood-ratio test at 5 %
_BEND_SCALE = 1.0
_FTOL = 0.02


@dataclass(frozen=True)
class Freedom:
    """Which parameters of the inputs' geometry are estimated."""

    rates: bool
    bends: bool


@dataclass(frozen=True, eq=False)
class Fit:
    """Parameters, and the :func:`loss` that they reach."""

    parameters: Parameters
    loss: float


def loss(training: Training, parameters: Parameters) -> tuple[float, np.ndarray]:
    """Minus the log-likelihood, plus the penalty; and its gradient in the order of ``pack``.

    The derivative of the first in the correlation matrix is (P − ααᵀ/σ²)/2, with P the precision
    and α the weights. The chain rule carries it back to the coordinates, then to the parameters.
    """
    process = Process(training, parameters)
    adjoint = process.precision()
    adjoint -= np.outer(process.weights / process.variance, process.weights)
    in_nugget = process.nugget * adjoint.trace() / 2
    if training.noise:  # the process's variance then moves with the nugget
        in_nugget += (process.misfit / process.variance - process.degrees) / 2
    adjoint *= process.correlation
    in_z, in_shape = process.covariance.gradient(process.z, parameters.shape, adjoint)
    in_rate = (in_z * process.z).sum(axis=0)
    in_bend = (in_z * warp_slope(training.u, parameters.bend)).sum(axis=0)
    in_bend *= np.exp(parameters.log_rate)
    gradient = np.r_[in_rate / 2, in_bend / 2, in_shape / 2, in_nugget]
    penalty, in_penalty = _penalty(parameters)
    return penalty - process.log_likelihood, gradient + in_penalty


def _penalty(parameters: Parameters) -> tuple[float, np.ndarray]:
    """Priors that hold bends (Student's law) and shapes (normal) at 0 unless the runs object."""
    bend, shape = parameters.bend / _BEND_SCALE, parameters.shape
    value = 2.5 * np.log1p(bend**2 / 4).sum() + shape @ shape / 2
    return value, np.r_[np.zeros_like(bend), 5 * bend / (4 + bend**2) / _BEND_SCALE, shape, 0]


def pack(parameters: Parameters) -> np.ndarray:
    """The parameters as one vector."""
    return np.r_[parameters.log_rate, parameters.bend, parameters.shape, parameters.log_nugget]


def unpack(covariance: str, vector: np.ndarray) -> Parameters:
    """The inverse of :func:`pack`."""
    log_rate, bend, shape = vector[:-1].reshape(3, -1)
    return Parameters(covariance, log_rate, bend, shape, vector[-1])


def climb(training: Training, start: Parameters, freedom: Freedom, steps: int = 100) -> Fit:
    """The nearest maximum of the likelihood, by L-BFGS-B."""
    d, noisy = len(start.bend), np.isfinite(start.log_nugget)
    shaped = COVARIANCES[start.covariance].has_shape
    free = np.repeat([freedom.rates, freedom.bends, shaped, noisy], [d, d, d, 1])
    nuggets = (
        np.log(training.noise) + np.array([-20, 10]) if training.noise else (np.log(JITTER), 5)
    )
    bounds = np.repeat(
        [(-10, np.log(2 * len(training.y))), (-20, 20), (-6, 6), nuggets], [d, d, d, 1], axis=0
    )
    vector, best = pack(start), Fit(start, np.inf)
    history: list[float] = []

    def objective(values: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal best
        vector[free] = values
        parameters = unpack(start.covariance, vector.copy())
        try:
            value, gradient = loss(training, parameters)
        except linalg.LinAlgError:  # too smooth for these runs: turn the line search back
            return min(best.loss, 1e9) + 1e3, np.zeros_like(values)
        if value < best.loss:
            best = Fit(parameters, value)
        return value / scale, gradient[free] / scale

    def stop_when_flat(_: np.ndarray) -> None:
        history.append(best.loss)
        if len(history) > 3 and history[-4] - history[-1] < _FTOL * scale:
            raise StopIteration

    scale = np.sqrt(len(training.y))
    if not free.any():
        objective(vector[free])
        return best
    optimize.minimize(
        objective,
        vector[free],
        jac=True,
        method="L-BFGS-B",
        bounds=bounds[free],
        callback=stop_when_flat,
        options={"maxiter": steps, "maxcor": 30, "maxls": 8},
    )
    return best


def _first_guess(training: Training, covariance: str, log_rate: np.ndarray | None) -> Parameters:
    """The likeliest of a few isotropic processes."""
    d = training.u.shape[1]
    rates = [np.full(d, np.log(rate / np.sqrt(d))) for rate in (1, 3, 9)]
    if training.noise is None:
        log_nugget = np.log(1e-3)
    else:
        log_nugget = np.log(training.noise) if training.noise else -np.inf
    guesses = [
        Parameters(covariance, rate, np.zeros(d), np.zeros(d), log_nugget)
        for rate in (rates if log_rate is None else [log_rate])
    ]
    return max(guesses, key=lambda guess: Process(training, guess).log_likelihood)


def estimate(
    training: Training, covariances: tuple[str, ...], freedom: Freedom, log_rate: np.ndarray | None
) -> Parameters:
    """The likeliest parameters over ``covariances``; ``log_rate`` is given if it is not free."""
    n = len(training.y)
    few = training
    if n > _SEARCH_RUNS:
        few = training.subset(np.random.default_rng(0).permutation(n)[:_SEARCH_RUNS])
    fits = [climb(few, _first_guess(few, name, log_rate), freedom) for name in covariances]
    best = min(fits, key=lambda fit: fit.loss)
    if training.noise is None:
        exact = climb(few, replace(best.parameters, log_nugget=-np.inf), freedom, 30)
        if exact.loss < best.loss + _EVIDENCE_FOR_NOISE:
            best = exact
    if few is not training:
        best = climb(training, best.parameters, freedom, 15)
    return best.parameters
