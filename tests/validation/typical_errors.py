"""Tabulate each model's errors over the fluids that have a reference equation, and test the table.

    python tests/validation/typical_errors.py

writes `state/data/typical_errors.csv`. Run it after changing or adding a model.
"""

import sys
from dataclasses import replace
from functools import cache
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd

if __name__ == "__main__":
    sys.path[0] = str(Path(__file__).parents[1])

from isenthalp.compounds.catalog import mixture
from isenthalp.eos.registry import MODELS
from isenthalp.eos.substance import Component, R, Substance, estimated_Zc
from isenthalp.fluids.library import library_fluid
from isenthalp.labels import REFERENCE_U, Status
from isenthalp.state import typical_error as typical
from isenthalp.state.properties import FluidModel
from isenthalp.state.reduced import bilinear
from isenthalp.state.uncertainty import exceeds_uncertainty_limit, mu_scale
from validation.census import HEADER, catalogue, models_of, summary

STATES = 600  # of each fluid
FOLDS = 5
COVERED = 0.98  # of the errors near a node, by 2u: more than 95 %, to allow for fluids not yet seen
FEWEST_FLUIDS = 3  # near a node; with fewer, the node states nothing
ABOUT = """\
# Standard uncertainties of the Joule-Thomson coefficient, per mille of `error_scale`. They come
# from each model's errors against CoolProp's reference equations. Written by
# tests/validation/typical_errors.py; state/typical_error.py describes the rows and columns.
"""


def _by_constants(fluid):
    """The fluid as a model sees it when it is given only Tc, pc, ω and the molar mass."""
    (c,) = fluid.substance.components
    rhoc = c.pc / (estimated_Zc(c.omega) * R * c.Tc)
    unnamed = Component("unnamed", c.Tc, c.pc, rhoc, c.omega, c.molar_mass)
    return replace(fluid, substance=Substance((unnamed,)), has_reference=False)


def _errors(name, random):
    fluid = library_fluid(mixture({name: 1}))
    span = [fluid.lowest_temperature(np.array(1e5)), fluid.ideal.trusted[1]]
    T = np.exp(random.uniform(*np.log(span), STATES))
    p = fluid.substance.pc * np.exp(random.uniform(np.log(1e-3), np.log(100), STATES))
    true = FluidModel(fluid, MODELS["reference"]).evaluate(T, p)
    T, p, true_mu = (values[true.status == Status.OK] for values in (T, p, true.mu))
    unnamed = _by_constants(fluid)
    substance = unnamed.substance
    for eos, model in models_of(unnamed):
        found = model.evaluate(T, p, uncertainty=False)
        with np.errstate(all="ignore"):
            row, column = typical.table_indices(substance, T, p, found.rho)
        rows = pd.DataFrame(
            {"row": row, "column": column, "true": true_mu, "mu": found.mu, "rho": found.rho}
        ).assign(
            cp=found.cp,
            scale=typical.error_scale(substance, found.mu, found.rho, found.cp),
            in_range=found.status == Status.OK,
            rhoc=substance.rhoc,
            eos=eos,
            fluid=name,
            kind=typical.fluid_class(substance.components[0]),
        )
        yield rows[found.status <= Status.EXTRAPOLATED]


@cache
def all_errors():
    random = np.random.default_rng(1)
    parts = [rows for name in catalogue() for rows in _errors(name, random)]
    return pd.concat(parts, ignore_index=True)


def _table(rows):
    """Each error counts at the four nodes around its state."""
    i = np.clip(rows["row"].to_numpy(), 0, typical.ROWS - 1.001).astype(int)
    j = np.clip(rows["column"].to_numpy(), 0, typical.COLUMNS - 1.001).astype(int)
    steps = np.array([[0], [1], [typical.COLUMNS], [typical.COLUMNS + 1]])
    near = pd.DataFrame(
        {
            "error": np.tile(abs(rows["mu"] - rows["true"]) / rows["scale"], 4),
            "fluid": np.tile(pd.factorize(rows["fluid"])[0], 4),
        }
    ).groupby((i * typical.COLUMNS + j + steps).ravel())
    fluids = near["fluid"].nunique()
    # Few fluids show less than the whole spread of their class, so their u is widened.
    u = (near["error"].quantile(COVERED) / 2 * (1 + 2 / fluids))[fluids >= FEWEST_FLUIDS]
    table = np.full(typical.ROWS * typical.COLUMNS, np.nan)
    table[u.index] = u
    return table.reshape(typical.ROWS, typical.COLUMNS)


def _held_out(rows):
    """One model's rows of one class, each with the u of a table that never saw its fluid."""
    fold = pd.factorize(rows["fluid"])[0] % FOLDS
    for left_out in np.unique(fold):
        part = rows[fold == left_out]
        mu, rho, cp, rhoc = (part[name].to_numpy() for name in ("mu", "rho", "cp", "rhoc"))
        at = part["row"].to_numpy(), part["column"].to_numpy()
        error = bilinear(_table(rows[fold != left_out]), *at) * part["scale"].to_numpy()
        u = np.hypot(error, REFERENCE_U * mu_scale(mu, rho, cp, rhoc))
        yield part.assign(
            u=u, ok=part["in_range"] & ~exceeds_uncertainty_limit(mu, u, rho, cp, rhoc)
        )


def left_out():
    groups = all_errors().groupby(["eos", "kind"])
    rows = pd.concat(part for _, group in groups for part in _held_out(group))
    by_class = [
        summary(f"{kind}, {part['fluid'].nunique()} fluids", part)
        for kind, part in rows.groupby("kind")
        if part["ok"].any()
    ]
    return [["Class", *HEADER], *by_class, summary("All", rows)]


def write():
    lines = ["eos,class,row,per_mille"]
    for (eos, kind), rows in all_errors().groupby(["eos", "kind"]):
        for i, values in enumerate(np.ceil(1000 * _table(rows))):
            if np.isfinite(values).any():
                known = values[: np.flatnonzero(np.isfinite(values))[-1] + 1]
                lines.append(f"{eos},{kind},{i},{' '.join(f'{v:.0f}' for v in known)}")
    path = Path(str(files("isenthalp.state") / "data" / "typical_errors.csv"))
    path.write_text(ABOUT + "\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    write()
