"""P-values for a user's comparison. The paper's claims are judged by intervals, in `rules.py`."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray


def paired_p(differences: ArrayLike) -> float:
    """The two-sided p-value of Student's paired t-test; 1 if no pair differs."""
    from scipy.special import stdtr

    values = np.asarray(differences, dtype=float)
    if len(values) < 2 or not np.isfinite(values).all():
        return math.nan
    error = values.std(ddof=1) / math.sqrt(len(values))
    if error == 0:
        return 0.0 if values.any() else 1.0
    return float(2 * stdtr(len(values) - 1, -abs(values.mean()) / error))


def holm(p_values: ArrayLike) -> NDArray[np.float64]:
    """The p-values corrected for their number (Holm, 1979). A NaN is no test, and stays NaN."""
    given = np.asarray(p_values, dtype=float)
    tests = int(np.isfinite(given).sum())
    rising = np.argsort(given)[:tests]
    corrected = np.full(len(given), math.nan)
    corrected[rising] = np.maximum.accumulate(given[rising] * np.arange(tests, 0, -1)).clip(max=1)
    return corrected
