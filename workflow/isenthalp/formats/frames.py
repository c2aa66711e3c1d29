"""Lay computed states out in the tables' columns."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats, Ints
from isenthalp.formats.columns import TABLE
from isenthalp.formats.state_columns import Labels, state_columns
from isenthalp.labels import REASONS
from isenthalp.state.states import States


def labelled(codes: Ints, names: Sequence[str]) -> Any:
    """A categorical column: a million strings would take longer than the physics."""
    return pd.Categorical.from_codes(codes, pd.Index(names), validate=False)


def reason_column(reasons: Ints) -> Any:
    """The names of `Reason` codes, and null for `Reason.NONE`."""
    return labelled(reasons - 1, REASONS)


def repeated(name: str, count: int) -> Any:
    return labelled(np.zeros(count, np.int8), [name])


def frame_of(columns: Mapping[str, Any]) -> pd.DataFrame:
    """A frame that shares the arrays' memory. `Labels` become categorical columns."""
    arrays = {
        name: labelled(*column) if isinstance(column, Labels) else column
        for name, column in columns.items()
    }
    return pd.DataFrame(arrays, copy=False)


def states_frame(
    fluid: str,
    eos: str,
    basis: str,
    T: Floats,
    p: Floats,
    states: States,
) -> pd.DataFrame:
    """The rows of a table, in the register's order of columns."""
    columns = state_columns(states, TABLE.columns) | {"T_K": T, "p_Pa": p}
    for name, text in {"fluid": fluid, "eos": eos, "basis": basis}.items():
        columns[name] = Labels(np.zeros(len(T), np.int8), [text])
    return frame_of({name: columns[name] for name in TABLE.columns})
