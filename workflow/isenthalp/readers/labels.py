"""What the cells of a column of text say, whatever its heading."""

import numpy as np
import pandas as pd

from isenthalp.arrays import Ints
from isenthalp.readers.tabular.numbers import is_missing

_MOST_LABELS = 30  # these decide what a column holds
_ROWS_SAMPLED = 2000


def first_labels(column: "pd.Series[str]") -> list[str]:
    """Return some of the column's different cells, from all over it, without the empty ones."""
    sample = column.iloc[:: len(column) // _ROWS_SAMPLED + 1].unique()[:_MOST_LABELS]
    return [label for label in sample if not is_missing(label)]


def filled_down(labels: pd.DataFrame) -> pd.DataFrame:
    """Printed tables write a compound or a paper only in the first of its rows."""
    is_blank = (labels == "").all(axis=1)
    if is_blank.iloc[0] or is_blank.mean() < 0.5 or labels[~is_blank].duplicated().any():
        return labels
    return labels.mask(is_blank, axis=0).ffill()


def groups_of(labels: pd.DataFrame) -> list[tuple[list[str], Ints]]:
    """Return each different row of labels with its positions, in the table's order."""
    if all((cells == cells.iloc[0]).all() for _, cells in labels.items()):
        return [(list(labels.iloc[0]), np.arange(len(labels)))]
    groups = map(np.asarray, labels.groupby(list(labels), sort=False).indices.values())
    return [(list(labels.iloc[rows[0]]), rows) for rows in sorted(groups, key=lambda g: g[0])]
