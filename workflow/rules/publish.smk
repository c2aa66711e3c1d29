rule publish:
    """Publish a release where the config says. A release is no output: Snakemake would delete it."""
    input:
        every_receipt,
    log:
        STUDY_WORK + "/publish.log",
    localrule: True
    resources:
        mem_mb=2000,
        runtime=60,
    run:
        publish_release(log)
