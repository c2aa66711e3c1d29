"""Take each series' systematic errors out of a linear regression, within that series' own rows.

For a series with the rows X = [design | values]/σ and the shapes A = g·width/σ, the errors that
best explain each column of X are B = (I + AᵀA)⁻¹·AᵀX. The rows X − AB and B then have the same
least squares in the remaining unknowns as the whole problem. So the cost is linear in the number
of series. Those of like size are padded and solved together, since Python's loop would cost more
than the algebra.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from isenthalp.arrays import Floats, Ints
from isenthalp.fit.errors import Kind, SeriesErrors, Shapes
from isenthalp.numerics.regression import Posterior, compress


class _Batch(NamedTuple):
    """The first axis is the series. The padding has the row −1, and shapes of zero."""

    series: Ints
    rows: Ints
    kinds: Ints
    shapes: Floats


class Explained(NamedTuple):
    """The systematic errors at the solution. The first three have a row a series, and kinds."""

    sums: Floats  # of their values, with the sign of (data − model)
    squares: Floats
    determined: Floats  # how many of them the data determine
    residual: Floats  # of each point: what neither the equation nor they explain
    leverage: Floats


def batches_of(errors: SeriesErrors) -> list[_Batch]:
    own: dict[int, list[Shapes]] = defaultdict(list)
    for shapes in errors.shapes:
        own[shapes.series].append(shapes)
    by_size = defaultdict(list)
    for series, rows in enumerate(errors.rows):
        by_size[len(rows).bit_length()].append(series)
    batches = []
    for chosen in by_size.values():
        height = max(len(errors.rows[s]) for s in chosen)
        width = max(sum(shapes.columns.shape[1] for shapes in own[s]) for s in chosen)
        rows, kinds = np.full((len(chosen), height), -1), np.zeros((len(chosen), width), dtype=int)
        padded = np.zeros((len(chosen), height, width))
        for k, series in enumerate(chosen):
            columns = np.hstack([shapes.columns for shapes in own[series]])
            points, count = columns.shape
            rows[k, :points], padded[k, :points, :count] = errors.rows[series], columns
            kinds[k, :count] = [s.kind for s in own[series] for _ in range(s.columns.shape[1])]
        batches.append(_Batch(np.array(chosen), rows, kinds, padded))
    return batches


class Elimination:
    """`system` is the compressed regression, for the unknowns that `columns` has a design of.

    The last of `columns` holds the values. A point whose `sigma` is infinite does not count.
    """

    def __init__(
        self, batches: list[_Batch], columns: Floats, sigma: Floats, widths: Floats
    ) -> None:
        self._batches, self._sigma, self._widths = batches, sigma, widths
        weights, self._parts, triangles = np.append(1 / sigma, 0), [], []
        for batch in batches:
            weight = weights[batch.rows, None]
            A = batch.shapes * widths[batch.series[:, None], batch.kinds][:, None, :] * weight
            X, transposed = columns[batch.rows] * weight, A.transpose(0, 2, 1)
            covariance = np.linalg.inv(transposed @ A + np.eye(A.shape[2]))
            B = covariance @ (transposed @ X)
            X -= A @ B
            self._parts.append((A, covariance, B, X))
            triangles += [X[batch.rows >= 0], B[batch.shapes.any(axis=1)]]
        rows = np.vstack(triangles)
        self.system: Floats = compress(rows[:, :-1], rows[:, -1], np.ones(len(rows)))

    def explained(self, solved: Posterior) -> Explained:
        # These two turn a row of [design | values] into its residual, and its spread.
        both = np.column_stack([-solved.mean, solved.covariance_factor])
        both = np.vstack([both, np.eye(1, both.shape[1])])
        totals = np.zeros((3, len(self._widths), len(Kind)))
        residual, leverage = np.zeros((2, len(self._sigma) + 1))
        for batch, (A, covariance, B, X) in zip(self._batches, self._parts, strict=True):
            of_errors, of_points = B @ both, X @ both
            where = batch.series[:, None], batch.kinds
            values = of_errors[..., 0] * self._widths[where]
            variance = covariance.diagonal(0, 1, 2) + np.square(of_errors[..., 1:]).sum(axis=2)
            for total, part in zip(totals, (values, values**2, 1 - variance), strict=True):
                np.add.at(total, where, part)
            residual[batch.rows] = of_points[..., 0]
            leverage[batch.rows] = np.einsum("snm,snm->sn", A @ covariance, A)
            leverage[batch.rows] += np.square(of_points[..., 1:]).sum(axis=2)
        sums, squares, determined = totals
        return Explained(sums, squares, determined, residual[:-1] * self._sigma, leverage[:-1])
