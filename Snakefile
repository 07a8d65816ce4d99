# The workflow lives in workflow/, where other workflows and the installed package find it too.
include: "workflow/Snakefile"
