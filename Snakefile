# The workflow lives in workflow/, where other workflows and the installed package find it too.
include: "workflow/Snakefile"


# Snakemake does not take its default target from an included file.
rule default:
    input:
        rules.all.input,
