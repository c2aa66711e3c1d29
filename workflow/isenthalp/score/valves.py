"""Score outlet temperatures against measured ones. An error is predicted minus measured."""

import pandas as pd

_LARGE_ERROR_K = 3.0


def score_valves(cases: pd.DataFrame) -> pd.DataFrame:
    """One row for each model and file of cases that have a measured outlet."""
    keys = ["fluid", "eos", "dataset"]
    rows = []
    for key, group in cases[cases["T_out_measured_K"].notna()].groupby(keys, sort=False):
        scored = group[group["T_out_K"].notna()]
        error = scored["T_out_K"] - scored["T_out_measured_K"]
        rows.append(
            dict(zip(keys, key, strict=True))
            | {
                "n": len(scored),
                "n_flagged": int((scored["status"] != "ok").sum()),
                "n_missing": len(group) - len(scored),
                "mean_error_K": error.abs().mean(),
                "max_error_K": error.abs().max(),
                "above_3K_pct": 100 * (error.abs().round(9) > _LARGE_ERROR_K).mean(),
                "bias_K": error.mean(),
            }
        )
    return pd.DataFrame(rows)
