include: "workflow/rules/common.smk"
include: "workflow/rules/prepare.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/sound.smk"
include: "workflow/rules/valves.smk"
include: "workflow/rules/score.smk"
include: "workflow/rules/report.smk"


# Snakemake takes the default target from the root file only.
rule all:
    default_target: True
    input:
        every_receipt,
