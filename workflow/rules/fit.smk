rule fit:
    """Stage 1: fit a fluid's models."""
    input:
        needs("fit"),
    output:
        receipt=FLUID_WORK + "/fit.{digest}.receipt",
    log:
        FLUID_WORK + "/fit.{digest}.log",
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        settings("fit"),
    run:
        perform("fit", wildcards, output)
