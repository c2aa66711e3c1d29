rule sound:
    """Stage 3: tables from a fluid's sound speeds."""
    input:
        needs("sound"),
    output:
        receipt=FLUID_WORK + "/sound.{digest}.receipt",
    log:
        FLUID_WORK + "/sound.{digest}.log",
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        settings("sound"),
    run:
        perform("sound", wildcards, output)
