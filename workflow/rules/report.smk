rule figures:
    """A fluid's plots."""
    input:
        needs("figures"),
    output:
        receipt=FLUID_WORK + "/figures.{digest}.receipt",
    log:
        FLUID_WORK + "/figures.{digest}.log",
    resources:
        mem_mb=1500,
        runtime=10,
    params:
        settings("figures"),
    run:
        perform("figures", wildcards, output)


rule report:
    """The study's report."""
    input:
        needs("report"),
    output:
        receipt=STUDY_WORK + "/report.{digest}.receipt",
    log:
        STUDY_WORK + "/report.{digest}.log",
    resources:
        mem_mb=1500,
        runtime=10,
    params:
        settings("report"),
    run:
        perform("report", wildcards, output)


rule finish:
    """Remove the results of what has left the config."""
    input:
        needs("finish"),
    output:
        receipt=STUDY_WORK + "/finish.{digest}.receipt",
    log:
        STUDY_WORK + "/finish.{digest}.log",
    localrule: True
    resources:
        mem_mb=500,
        runtime=10,
    params:
        settings("finish"),
    run:
        perform("finish", wildcards, output)
