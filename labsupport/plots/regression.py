"""The residuals of a linear fit."""

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

from .scatterplots import DOTS, thinned


def residual_panels(fitted: np.ndarray, residuals: np.ndarray, unit: str) -> np.ndarray:
    """Output against fit, residual against fit, and the residuals' normal quantile plot."""
    _, axs = plt.subplots(1, 3, figsize=(7.4, 2.7))
    shown = thinned(len(fitted))
    centre = fitted.mean()
    axs[0].scatter(fitted[shown], (fitted + residuals)[shown], color="0.35", **DOTS)
    axs[0].axline((centre, centre), slope=1, color="black", linewidth=1)
    axs[0].set(xlabel=f"Fitted ({unit})", ylabel=f"Output ({unit})")
    axs[1].scatter(fitted[shown], residuals[shown], color="0.35", **DOTS)
    axs[1].axhline(0, color="black", linewidth=1)
    axs[1].set(xlabel=f"Fitted ({unit})", ylabel=f"Residual ({unit})")
    normal, ordered = stats.probplot(residuals, fit=False)
    axs[2].scatter(normal[shown], ordered[shown], color="0.35", **DOTS)
    axs[2].axline((0, 0), slope=residuals.std(), color="black", linewidth=1)
    axs[2].set(xlabel="Normal quantile (–)", ylabel=f"Sorted residual ({unit})")
    return axs
