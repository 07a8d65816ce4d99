rule html_report:
    """One page that works offline, and its figures as files."""
    input:
        rules.tables.output,
    output:
        page=report(result("report.html"), caption="../report/page.rst", category="Report"),
        figures=report(
            directory(WORK / "published" / "report_figures"),
            patterns=["{figure}.svg"],
            caption="../report/figure.rst",
            category="Figures",
        ),
    log:
        LOGS / "report.log",
    conda:
        "../envs/rnapipe.yaml"
    threads: min(PLAN.threads, 4)
    resources:
        mem_mb=memory_mb,
        runtime=runtime_minutes,
    params:
        job=job_command,
        folder=subpath(output.page, parent=True),
    shell:
        "{params.job:q} report --workers {threads} --output {params.folder:q}"
        " --copy {output.figures:q} 2>&1 | tee {log:q} >&2"
