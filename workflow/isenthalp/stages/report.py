"""The study's report."""

import pandas as pd

from isenthalp.io.files import replacing
from isenthalp.stages.job import Job, Outcome


def run(job: Job) -> Outcome:
    ranking = pd.read_parquet(job.results / "scores" / "ranking.parquet")
    path = job.results / "report.html"
    with replacing(path) as draft:
        draft.write_text(f"<!doctype html><meta charset=utf-8>{ranking.to_html()}", "utf-8")
    return Outcome([path])
