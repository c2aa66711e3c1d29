rule score:
    """Stage 4: a fluid's models against its data."""
    input:
        needs("score"),
    output:
        receipt=FLUID_WORK + "/score.{digest}.receipt",
    log:
        FLUID_WORK + "/score.{digest}.log",
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        settings("score"),
    run:
        perform("score", wildcards, output)


rule summaries:
    """The scores of the whole study."""
    input:
        needs("summaries"),
    output:
        receipt=STUDY_WORK + "/summaries.{digest}.receipt",
    log:
        STUDY_WORK + "/summaries.{digest}.log",
    resources:
        mem_mb=1500,
        runtime=10,
    params:
        settings("summaries"),
    run:
        perform("summaries", wildcards, output)
