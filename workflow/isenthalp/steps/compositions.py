"""A mixture's data sets, with the composition of each row."""

from dataclasses import replace

import numpy as np
import pandas as pd

from isenthalp.arrays import Floats
from isenthalp.data.composition import MixtureData, composition_uncertainty
from isenthalp.data.observations import Observations, members
from isenthalp.eos.substance import Substance
from isenthalp.fluids.fluid import Fluid
from isenthalp.readers.composition import SAME_COMPOSITION, fractions_of
from isenthalp.steps.inputs import Source

_MOST_NAMED = 3  # compositions in a message
_DIGITS = 6  # mole fractions that agree to so many decimals are scored as one composition


def at_all_compositions(sources: list[Source]) -> list[Source]:
    """The sources with every row in `data`."""
    return [replace(s, data=replace(s.data, rows=s.all_rows)) for s in sources]


def _stated_u(rows: pd.DataFrame, substance: Substance) -> Floats:
    columns = [f"u_x_{component.name}" for component in substance.components]
    return np.asarray(rows.reindex(columns=columns).to_numpy(float))


def with_compositions(
    points: Observations, sources: list[Source], substance: Substance
) -> MixtureData:
    """The points with their mole fractions. Those of computed data are exact."""
    x = np.tile(substance.fractions, (len(points), 1))
    u_x = np.zeros_like(x)
    for i, source in enumerate(sources):
        on = points.dataset == i
        rows = source.all_rows.iloc[points.row[on]]
        x[on], stated = fractions_of(rows, substance), _stated_u(rows, substance)
        is_computed = source.data.kind == "reference"
        u_x[on] = np.nan_to_num(stated) if is_computed else composition_uncertainty(x[on], stated)
    return MixtureData(points, x, u_x)


def other_compositions(sources: list[Source], substance: Substance) -> str:
    """Sentences on the rows that a model of one composition cannot use; "" if there are none."""
    parts = [fractions_of(s.all_rows.iloc[len(s.data.rows) :], substance) for s in sources]
    if not sum(map(len, parts)):
        return ""
    distinct, counts = np.unique(np.vstack(parts).round(4), axis=0, return_counts=True)
    commonest = distinct[np.argsort(-counts, kind="stable")[:_MOST_NAMED]]
    named = "; ".join(
        ", ".join(f"{c.name} {x:g}" for c, x in zip(substance.components, row, strict=True))
        for row in commonest
    )
    return (
        f" Only rows within {SAME_COMPOSITION} of the fluid's mole fractions count, and "
        f"{counts.sum()} are at others, such as {named}. Set `composition` to one of those, or use "
        "a model such as pr-fitted, which takes them all."
    )


def _fluid_at(fluid: Fluid, x: Floats) -> Fluid:
    """The fluid of the same components at these mole fractions, without the absent ones."""
    from isenthalp.fluids.library import library_fluid  # CoolProp takes seconds to load

    own = fluid.substance
    if abs(x - own.fractions).max() < 10.0**-_DIGITS:
        return fluid
    present = tuple(c for c, fraction in zip(own.components, x, strict=True) if fraction > 0)
    return library_fluid(Substance(present, tuple(x[x > 0].tolist()), own.options))


def by_composition(source: Source, fluid: Fluid) -> list[tuple[Fluid, pd.DataFrame]]:
    """The rows of each composition, with the fluid that they were measured on."""
    rows = source.all_rows
    if source.mixture_rows is None:
        return [(fluid, rows)]
    x = fractions_of(rows, fluid.substance)
    parts = members(*np.rint(x.T * 10**_DIGITS).astype(int))
    return [(_fluid_at(fluid, x[part[0]]), rows.iloc[part]) for part in parts]
