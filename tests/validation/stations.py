"""The 25 station records of the pipeline study. Temperatures are in K."""

import pandas as pd

import isenthalp
from isenthalp.score.valves import score_valves
from samples import published
from studies import ROOT

LEAN = (
    "methane=0.96,ethane=0.018,propane=0.004,isobutane=0.001,n-butane=0.001,nitrogen=0.01,CO2=0.006"
)
# How each of the study's methods is computed here, with bwrs.
METHODS = {
    1: {"method": "flash"},
    2: {"method": "outlet"},
    3: {"method": "ode", "cp": "power-law"},
    4: {"method": "ode", "cp": "power-law-methane"},
    5: {"method": "ode", "cp": "pipeline"},
}
# The study's Table 3, by method: mean error, largest error, and percent above 3 K.
TABLE_3 = {
    1: (2.15, 5.82, 36),
    2: (4.37, 9.97, 60),
    3: (1.42, 6.07, 8),
    4: (1.46, 5.16, 8),
    5: (2.62, 6.58, 36),
}
_RECORDS = pd.read_csv(ROOT / "resources" / "valves" / "pipeline_stations.csv", comment="#")


def printed(method):
    """A column of the study's Table 2."""
    table = published("paper-results/pipeline_table2_methods.csv")
    return table[f"method{method}_C"].to_numpy() + 273.15


def outlets(gas, eos="bwrs", **options):
    T, p, p_out = (_RECORDS[name] for name in ("T_in [degC]", "p_in [MPa]", "p_out [MPa]"))
    return isenthalp.throttle(gas, T + 273.15, p * 1e6, p_out * 1e6, eos, **options)["T_out_K"]


def scores(T_out):
    """Mean error, largest error, percent above 3 K, and bias."""
    measured = _RECORDS["T_out [degC]"] + 273.15
    cases = pd.DataFrame({"T_out_K": T_out, "T_out_measured_K": measured})
    row = score_valves(cases.assign(fluid="", eos="", dataset="", status="ok")).iloc[0]
    return row[["mean_error_K", "max_error_K", "above_3K_pct", "bias_K"]].tolist()
