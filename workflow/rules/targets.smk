# Which files a fluid has. Some depend on its data, and are known once `screen` has run.


def screening(case):
    """An input that makes Snakemake work out a job's other inputs again once `screen` has run."""
    # When Snakemake 9.27 plans again, it forgets that the last jobs of a partial build must run.
    is_partial = workflow.dag_settings.until or workflow.dag_settings.omit_from
    # With --allowed-rules, `isenthalp run` joins fluids that are built, and plans none of their jobs.
    if is_partial or workflow.dag_settings.allowed_rules or not case.is_screened:
        return []
    wildcards = dict(zip(PARTS, case.key.split(",", len(PARTS) - 1)))
    return list(checkpoints.screened.get(**wildcards).output)


def choices(case):
    """What the data can carry, as last found. A dry run and --until see the jobs that follow."""
    try:
        return json.loads(Path(f"{WORK}/fluids/{case.key}/choices.json").read_text())
    except (OSError, ValueError):
        return {"fitted": [], "sound": False, "pending": True}


def screening_if_needed(wildcards):
    case = case_of(wildcards)
    return screening(case) if wildcards.eos in case.optional_fits else []


def screening_of_fits(case):
    return screening(case) if case.optional_fits else []


def data_files(paths):
    # Snakemake would take {x} in a name for a wildcard, and <x> for a variable. Such a file is
    # still followed, by its checksum in the rule's parameter.
    return [str(STUDY / path) for path in paths if not set("{}<>") & set(path)]


def fitted_models(case):
    optional = set(case.optional_fits) & set(choices(case)["fitted"])
    return sorted([*case.required_fits, *optional])


def tabulated_models(case):
    if not case.has_tables:
        return []
    chosen = choices(case) if case.optional_fits else {"fitted": []}
    dropped = case.optional_fits if "pending" in chosen else {*case.automatic} - {*chosen["fitted"]}
    return [name for name in case.eos if name not in dropped]


def fits_of(case):
    return [f"{RESULTS}/fits/{case.key}/{name}.json" for name in fitted_models(case)]


def fit_if_needed(wildcards):
    case, name = case_of(wildcards), wildcards.eos
    is_fitted = name in case.required_fits or (
        name in case.optional_fits and (MODELS[name].needs_fit or name in choices(case)["fitted"])
    )
    return [f"{RESULTS}/fits/{case.key}/{name}.json"] if is_fitted else []


def has_sound(case):
    return bool(case.section.sound or (case.data and case.has_tables and choices(case)["sound"]))


def tables_of(case):
    models = [f"{RESULTS}/tables/{case.key}/{name}" for name in tabulated_models(case)]
    return [*models, f"{RESULTS}/sound/{case.key}"] if has_sound(case) else models


def jobs_of(case):
    """The fluid's jobs before its figures, in order: the name of each one's notes, and its results."""
    key, models = case.key, tabulated_models(case)
    jobs = {f"prepare/{key}": []}
    if case.is_screened:
        jobs[f"screen/{key}"] = []
    for name in fitted_models(case):
        jobs[f"fit/{key}/{name}"] = [f"fits/{key}/{name}.json", f"fits/{key}/{name}.parquet"]
    for name in models:
        jobs[f"tables/{key}/{name}"] = [f"tables/{key}/{name}"]
    if case.section.inversion and any(MODELS[name].reaches_ideal_gas for name in models):
        jobs[f"inversion/{key}"] = [f"inversion/{key}"]
    if any(MODELS[name].can_boil for name in models) and not case.substance.is_mixture:
        jobs[f"saturation/{key}"] = [f"saturation/{key}", f"coolprop/{key}"]
    if has_sound(case):
        jobs[f"sound/{key}"] = [f"sound/{key}"]
    if models or case.section.sound:
        jobs[f"recommended/{key}"] = [f"recommended/{key}.parquet"]
    if case.valves:
        jobs[f"valves/{key}"] = [f"valves/{key}.parquet"]
    return jobs | {f"score/{key}": []}


def results_of(case):
    return [f"{RESULTS}/{name}" for names in jobs_of(case).values() for name in names]


def notes_of(case):
    return [f"{NOTES}/{name}.json" for name in jobs_of(case)]


def all_notes_of(case):
    return [*notes_of(case), f"{NOTES}/figures/{case.key}.json"]


def scores_of(case):
    names = ["points", "summary", "ranking", *(["valve-scores"] if case.valves else [])]
    return [f"{WORK}/fluids/{case.key}/{name}.parquet" for name in names]


def notes_of_study(wildcards):
    own = [f"{NOTES}/{step}.json" for step in ("summaries", "contents", "report")]
    return [*of_every_fluid(all_notes_of), *own]
