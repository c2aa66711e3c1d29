"""A fluid's plots."""

import pandas as pd
from matplotlib.figure import Figure

from isenthalp.io.files import replacing
from isenthalp.stages.job import Job, Outcome


def run(job: Job) -> Outcome:
    points = pd.read_parquet(job.work / "points.parquet").query("property == 'mu_JT'")
    if not len(points):
        return Outcome()
    figure = Figure()
    axes = figure.subplots()
    for eos, rows in points.groupby("eos"):
        axes.plot(rows["T_K"], rows["deviation_pct"], ".", label=str(eos))
    axes.set(xlabel="T [K]", ylabel="μJT, model − data [%]", yscale="symlog")
    axes.legend()
    path = job.results / "figures" / str(job.fluid) / "deviations.png"
    with replacing(path) as draft:
        figure.savefig(draft, format="png")
    return Outcome([path])
