rule screen:
    """Find the data's outliers, and which optional models and methods the data can carry."""
    input:
        prepared=f"{WORK}/fluids/{FLUID}/fluid.json",
    output:
        choices=f"{WORK}/fluids/{FLUID}/choices.json",
        notes=f"{NOTES}/screen/{FLUID}.json",
    log:
        f"{LOGS}/screen/{FLUID}.log",
    group:
        "read"
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        settings=settings("screen"),
    run:
        run_step(input, output, params, log)


checkpoint screened:
    """Have Snakemake plan the fluid's other jobs again, now that `screen` has made its choices."""
    input:
        f"{WORK}/fluids/{FLUID}/choices.json",
    output:
        touch(f"{WORK}/fluids/{FLUID}/screened"),
    localrule: True


rule fit:
    """Stage 1: fit an equation of state to the fluid's data."""
    input:
        prepared=f"{WORK}/fluids/{FLUID}/fluid.json",
        choices=f"{WORK}/fluids/{FLUID}/choices.json",
    output:
        fit=f"{RESULTS}/fits/{FLUID}/{{eos}}.json",
        residuals=f"{RESULTS}/fits/{FLUID}/{{eos}}.parquet",
        notes=f"{NOTES}/fit/{FLUID}/{{eos}}.json",
    log:
        f"{LOGS}/fit/{FLUID}/{{eos}}.log",
    group:
        "build"
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        settings=settings("fit"),
    run:
        run_step(input, output, params, log)
