# The rules that join the fluids.


rule summaries:
    """Stage 4: join the fluids' scores into the study's."""
    input:
        of_fluids=lambda wildcards: of_every_fluid(scores_of),
    output:
        scores=directory(f"{RESULTS}/scores"),
        notes=f"{NOTES}/summaries.json",
    log:
        f"{LOGS}/summaries.log",
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        settings=settings("summaries"),
    run:
        run_step(input, output, params, log)


rule contents:
    """List the fluids with their identifiers, and the data sets with their sources."""
    input:
        lambda wildcards: of_every_fluid(screening),
        prepared=[f"{WORK}/fluids/{key}/fluid.json" for key in PARAMETERS.fluids],
        earlier=lambda wildcards: of_every_fluid(notes_of),
    output:
        fluids=f"{RESULTS}/fluids.parquet",
        datasets=f"{RESULTS}/datasets.parquet",
        notes=f"{NOTES}/contents.json",
    log:
        f"{LOGS}/contents.log",
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        settings=settings("contents"),
    run:
        run_step(input, output, params, log)


rule report:
    """Write the report's pages."""
    input:
        lambda wildcards: of_every_fluid(screening),
        chapters=[f"{WORK}/fluids/{key}/chapter.json" for key in PARAMETERS.fluids],
        scores=f"{RESULTS}/scores",
        earlier=lambda wildcards: of_every_fluid(all_notes_of),
    output:
        index=f"{RESULTS}/report.html",
        pages=directory(f"{RESULTS}/report"),
        notes=f"{NOTES}/report.json",
    log:
        f"{LOGS}/report.log",
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        settings=settings("report"),
    run:
        run_step(input, output, params, log)


rule checksums:
    """List the results with their checksums, and remove those of what has left the config."""
    input:
        lambda wildcards: of_every_fluid(screening),
        earlier=notes_of_study,
    output:
        checksums=f"{RESULTS}/checksums.json",
        notes=f"{NOTES}/checksums.json",
    log:
        f"{LOGS}/checksums.log",
    localrule: True
    resources:
        mem_mb=500,
        runtime=10,
    params:
        settings=settings("checksums"),
    run:
        run_step(input, output, params, log)


rule publish:
    """Publish a release where the config says. A release is no output: Snakemake would delete it."""
    input:
        f"{RESULTS}/checksums.json",
    log:
        f"{LOGS}/publish.log",
    localrule: True
    resources:
        mem_mb=2000,
        runtime=60,
    run:
        publish_release(log)
