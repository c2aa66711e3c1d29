"""Measures of location and spread that outliers do not move."""

import numpy as np

from isenthalp.arrays import Floats, Ints

MAD_TO_SIGMA = 1.4826  # a Gaussian's standard deviation over its median absolute deviation
LEAST_RESIDUAL_VARIANCE = 0.02  # 1 − leverage, for a point that a fit follows alone


def group_medians(values: Floats, groups: Ints) -> Floats:
    """The median of each group. The groups are numbered from 0, and none is empty."""
    ordered, counts = values[np.lexsort((values, groups))], np.bincount(groups)
    starts = np.cumsum(counts) - counts
    return np.asarray((ordered[starts + (counts - 1) // 2] + ordered[starts + counts // 2]) / 2)
