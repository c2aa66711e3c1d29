rule prepare:
    """Read and check a fluid's files."""
    input:
        needs("prepare"),
    output:
        receipt=FLUID_WORK + "/prepare.{digest}.receipt",
    log:
        FLUID_WORK + "/prepare.{digest}.log",
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        settings("prepare"),
    run:
        perform("prepare", wildcards, output)
