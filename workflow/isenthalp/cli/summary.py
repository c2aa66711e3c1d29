"""The few lines that end a build."""

import shlex
from collections import Counter
from pathlib import Path

from isenthalp.errors import InputError
from isenthalp.publish.previous import PREVIOUS
from isenthalp.stages.job import Job
from isenthalp.stages.plan import Plan
from isenthalp.words import counted

_MOST_NOTES = 10
_MOST_MODELS = 4


def refit_lines(results: Path, replaced: set[str]) -> list[str]:
    """How the tables that a build replaced have moved."""
    if not replaced:
        return []
    from isenthalp.cli.changes import change_lines
    from isenthalp.publish.diff import compare
    from isenthalp.publish.read import open_results

    previous = results / PREVIOUS
    try:
        found = compare(open_results(previous), open_results(results), replaced)
    except InputError:
        return [f"The replaced tables are in {previous}. One is damaged, so none was compared."]
    head, *lines = change_lines(*found, most=_MOST_MODELS)
    command = shlex.join(["isenthalp", "diff", str(previous), str(results)])
    return [
        "",
        f"Rebuilt: {head}",
        *lines,
        f"The replaced tables are kept. Compare with: {command}",
    ]


def closing_lines(plan: Plan, ran: list[Job]) -> list[str]:
    results, statuses = plan.last.results, Counter[str]()
    for job in plan.jobs:
        for counts in job.outcome.facts.get("statuses", {}).values():
            statuses.update(counts)
    files = Counter(
        (file.relative_to(results).parts[0], file.suffix)
        for job in plan.jobs
        for file in job.outcome.files
    )
    fits, tables, sound = (
        files["fits", ".json"],
        files["tables", ".parquet"],
        files["sound", ".parquet"],
    )
    fluids = len({job.fluid for job in ran} - {None})
    lines = [
        f"Built {fluids} of {counted(len(plan.study.cases), 'fluid')}. The study has "
        f"{counted(fits, 'fit')}, {counted(tables, 'table')} and {counted(sound, 'sound table')}."
    ]
    flagged = [f"{count:,} {name}" for name, count in statuses.most_common() if name != "ok"]
    if statuses:
        lines.append(f"Rows: {statuses['ok']:,} ok; flagged: {', '.join(flagged) or 'none'}.")
    valves = [job.outcome.facts for job in plan.jobs if job.stage == "valves"]
    if valves:
        cases, bad = (sum(facts[key] for facts in valves) for key in ("cases", "flagged"))
        lines.append(f"Valve outlets: {cases - bad:,} ok; flagged: {bad:,}.")
    notes = [f"Note, {job.fluid}: {note}" for job in ran for note in job.outcome.notes]
    lines += notes[:_MOST_NOTES]
    if len(notes) > _MOST_NOTES:
        lines.append(f"The report has {len(notes) - _MOST_NOTES} more notes.")
    return [*lines, f"Open {results / 'report.html'}. The tables are in {results / 'tables'}."]
