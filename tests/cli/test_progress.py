"""The progress line, fed with the events that Snakemake's logger interface defines."""

import io

import numpy as np
import pytest

from isenthalp.cli.progress import Progress, TimeLeft


def estimates(durations, cores=2):
    """Each estimate that is shown, beside the time that was truly left."""
    jobs = {step: sum(step == name for name, _ in durations) for step, _ in durations}
    left, elapsed, found = TimeLeft(jobs), 0, []
    total = sum(seconds for _, seconds in durations) / cores
    for step, seconds in durations:
        left.finish(step, seconds)
        elapsed += seconds / cores
        if estimate := left.estimate(elapsed):
            found.append((estimate, total - elapsed))
    return np.array(found).reshape(-1, 2)


@pytest.mark.parametrize("seed", range(5))
def test_an_estimate_waits_until_every_step_has_been_timed(seed):
    """Many quick jobs, then few slow ones: a count of jobs alone would be ten times too hopeful."""
    random = np.random.default_rng(seed)
    durations = [("tables", t) for t in random.lognormal(-2, 0.5, 1000)]
    durations += [("figures", t) for t in random.lognormal(1.5, 0.5, 200)]
    shown, true = estimates(durations).T
    assert len(shown) > 100 and (abs(np.log(shown / true)) < np.log(2)).all()


def test_one_very_slow_job_gives_no_estimate_of_days():
    found = estimates([("screen", 300.0)] + [("screen", 0.1)] * 999)
    assert (found[:, 0] < 10 * found[:, 1]).all()


def test_the_total_counts_the_jobs_that_are_shown():
    screen = io.StringIO()
    jobs = [("commas1_fit", {"fluid": "1", "part2": "2-x", "eos": "pr"}), ("all", {})]
    with Progress("Pass:", screen) as progress:
        progress.on_event("run_info", {"stats": {"commas1_fit": 1, "all": 1, "total": 2}})
        for i, (rule, wildcards) in enumerate(jobs):
            progress.on_event("job_info", {"jobid": i, "rule_name": rule, "wildcards": wildcards})
            progress.on_event("job_finished", {"job_id": i})
    assert screen.getvalue() == "Pass:\n[1/1] fit 1,2-x pr\n"
