rule valves:
    """Outlet temperatures of a fluid's valve cases."""
    input:
        needs("valves"),
    output:
        receipt=FLUID_WORK + "/valves.{digest}.receipt",
    log:
        FLUID_WORK + "/valves.{digest}.log",
    resources:
        mem_mb=1500,
        runtime=30,
    params:
        settings("valves"),
    run:
        perform("valves", wildcards, output)
