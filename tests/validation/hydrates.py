"""Hydrate temperatures against published equilibrium points, and against NeqSim."""

import numpy as np
import pandas as pd

from isenthalp.equilibrium.hydrates import hydrate_temperature
from isenthalp.units.compositions import read_fluid
from samples import published


def errors(external):
    """Computed less published temperatures in K, by gas."""
    points = pd.read_csv(external / "hydrates.csv", comment="#")
    return {
        gas: hydrate_temperature(read_fluid(gas), 1e6 * own["p_MPa"].to_numpy())
        - own["T_K"].to_numpy()
        for gas, own in points.groupby("gas", sort=False)
    }


def external_hydrates(external):
    found = {
        "Natural gas" if ";" in gas else gas.removesuffix("=1"): error
        for gas, error in errors(external).items()
    }
    found["All"] = np.concatenate(list(found.values()))
    return [
        ["Gas", "Points", "Mean error, K", "Largest, K", "Bias, K"],
        *(
            [gas, str(len(e)), f"{abs(e).mean():.2f}", f"{abs(e).max():.2f}", f"{e.mean():+.2f}"]
            for gas, e in found.items()
        ),
    ]


def shift_errors(labels=None):
    """NeqSim's cases, each with our depression of the hydrate temperature less NeqSim's, in K."""
    cases = published("neqsim_hydrates.csv")
    cases = cases[cases["label"].isin(labels or cases["label"])].copy()
    for (gas, inhibitor), own in cases.groupby(["gas", "inhibitor"]):
        dry, p = read_fluid(gas), 1e5 * own["p_bar"].to_numpy(float)
        wet = read_fluid(f"{gas};water=1;{inhibitor}=1", normalise=True)
        amounts = {c.name: x for x, c in dry.parts} | {"Water": own["water"]}
        x = pd.DataFrame({c.name: amounts.get(c.name, own["moles"]) for c in wet.components})
        x = x.div(x.sum(axis=1), axis=0).to_numpy()
        ours = hydrate_temperature(dry, p) - hydrate_temperature(wet, p, x)
        cases.loc[own.index, "error"] = ours - (own["T_without_K"] - own["T_with_K"])
    return cases


def inhibitors():
    """With little water, much of the methanol stays in the gas, and that loss is tested too."""
    cases = shift_errors()
    columns = {
        f"{name}, {amount} water": (cases["inhibitor"] == name) & ((cases["water"] > 0.01) == much)
        for much, amount in ((True, "much"), (False, "little"))
        for name in ("methanol", "MEG")
    }
    yield ["Gas", *columns]
    for label in cases["label"].unique():
        each = (
            cases["error"][at & (cases["label"] == label)].to_numpy() for at in columns.values()
        )
        yield [label, *(f"{e[abs(e).argmax()]:+.1f}" for e in each)]
