rule tables:
    """Stage 2: a fluid's tables and inversion curves."""
    input:
        needs("tables"),
    output:
        receipt=FLUID_WORK + "/tables.{digest}.receipt",
    log:
        FLUID_WORK + "/tables.{digest}.log",
    resources:
        mem_mb=1500,
        runtime=60,
    params:
        settings("tables"),
    run:
        perform("tables", wildcards, output)
