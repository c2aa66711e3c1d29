include: "workflow/rules/common.smk"


# The first rule of the root file is the default target. To mark it as that would make it the
# default of any workflow that uses this one as a module.
rule all:
    input:
        every_receipt,


include: "workflow/rules/prepare.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/sound.smk"
include: "workflow/rules/valves.smk"
include: "workflow/rules/score.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/publish.smk"
