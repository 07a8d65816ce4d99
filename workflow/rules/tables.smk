rule tables:
    """Join the shards, and compute q-values over the whole run."""
    input:
        shards=[path for stage in PLAN.tabulated_stages for path in all_shards(stage)],
        survey=rules.read.output.survey,
        stamp=stamp("tables"),
    output:
        sets=result("sets.tsv"),
        pseudoknots=result("pseudoknots.tsv"),
        loci=result("loci.tsv"),
        bed=result("pseudoknots.bed"),
        gff=result("pseudoknots.gff3"),
        members=result("members.tsv"),
        basepairs=result("basepairs.tsv"),
        mutations=result("mutations.tsv"),
        reactivities=result("reactivities.tsv"),
        helix_probing=result("helix_probing.tsv"),
        folds=result("folds.tsv"),
        pairwise=result("pairwise.tsv"),
        alignments=result("alignments.sto"),
        coverage=result("genome_coverage.tsv"),
        genes=result("genes.tsv"),
        summary=result("summary.txt"),
        record=result("run.json"),
    log:
        LOGS / "tables.log",
    conda:
        "../envs/rnapipe.yaml"
    threads: min(PLAN.threads, PLAN.shards)
    resources:
        mem_mb=memory_mb,
        runtime=runtime_minutes,
    params:
        job=job_command,
        settings=settings_of("tables"),
        folder=subpath(output.sets, parent=True),
    shell:
        "{params.job:q} tables --settings {params.settings:q} --workers {threads}"
        " --output {params.folder:q} -- {input.shards:q} 2>&1 | tee {log:q} >&2"


rule libraries:
    """Export the libraries in T-Coffee's format."""
    input:
        shards=all_shards("read") + all_shards("consensus"),
    output:
        folder=directory(WORK / "published" / "libraries"),
    log:
        LOGS / "libraries.log",
    conda:
        "../envs/rnapipe.yaml"
    threads: 1
    resources:
        mem_mb=memory_mb,
        runtime=runtime_minutes,
    params:
        job=job_command,
        outdir=out_folder,
    shell:
        "{params.job:q} libraries --output {params.outdir:q} --copy {output.folder:q}"
        " -- {input.shards:q} 2>&1 | tee {log:q} >&2"
