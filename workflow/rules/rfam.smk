RFAM_WORK = WORK / "rfam"
RFAM_DOWNLOAD = RFAM_WORK / f"seeds.{PLAN.rfam_source}"


rule rfam_download:
    output:
        seeds=RFAM_DOWNLOAD,
    log:
        LOGS / "rfam" / "download.log",
    localrule: True  # compute nodes often cannot reach the internet
    conda:
        "../envs/rnapipe.yaml"
    params:
        job=rfam_command,
        url=lambda wildcards: PLAN.rfam.seeds,
    shell:
        "{params.job:q} download --output {output.seeds:q} -- {params.url:q} 2>&1 | tee {log:q} >&2"


rule rfam_select:
    """Choose the families, and draw their pairs and sets."""
    input:
        stamp=stamp("rfam"),
        download=RFAM_DOWNLOAD if PLAN.rfam.remote else [],
    output:
        selection=RFAM_WORK / "selection.shard",
    log:
        LOGS / "rfam" / "select.log",
    conda:
        "../envs/rnapipe.yaml"
    threads: 1
    resources:
        mem_mb=4000,
        runtime=30,
    params:
        job=rfam_command,
        settings=settings_of("tables"),
        options=lambda wildcards: json.dumps(asdict(PLAN.rfam)),
        seeds=lambda wildcards, input: input.download or PLAN.rfam.seeds,
    shell:
        "{params.job:q} select --settings {params.settings:q} --options {params.options:q}"
        " --output {output.selection:q} -- {params.seeds:q} 2>&1 | tee {log:q} >&2"


rule rfam_experiment:
    """Align the least identical pairs, or search the sets for knots."""
    input:
        selection=rules.rfam_select.output.selection,
        kernels=rules.compile_method.output,
    output:
        results=RFAM_WORK / "{experiment}.shard",
    log:
        LOGS / "rfam" / "{experiment}.log",
    wildcard_constraints:
        experiment="pairs|sets",
    conda:
        "../envs/rnapipe.yaml"
    threads: lambda wildcards: 2 * PLAN.threads if wildcards.experiment == "sets" else 1
    resources:
        mem_mb=memory_mb,
        runtime=240,
    params:
        job=rfam_command,
        settings=settings_of("tables"),
    shell:
        "{params.job:q} run {wildcards.experiment} --settings {params.settings:q}"
        " --workers {threads} --output {output.results:q} -- {input.selection:q}"
        " 2>&1 | tee {log:q} >&2"


rule rfam_report:
    input:
        shards=[RFAM_WORK / f"{name}.shard" for name in ("selection", "pairs", "sets")],
    output:
        tables=[result(f"rfam_benchmark/{name}.tsv") for name in RFAM_TABLES],
        plots=[result(f"rfam_benchmark/{name}.png") for name in RFAM_PLOTS],
        summary=result("rfam_benchmark/summary.txt"),
        record=result("rfam_benchmark/run.json"),
    log:
        LOGS / "rfam" / "report.log",
    conda:
        "../envs/rnapipe.yaml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=rfam_command,
        settings=settings_of("tables"),
        folder=subpath(output.summary, parent=True),
    shell:
        "{params.job:q} report --settings {params.settings:q} --output {params.folder:q}"
        " -- {input.shards:q} 2>&1 | tee {log:q} >&2"


rule rfam_benchmark:
    """Reproduce both experiments of the Lifting paper on Rfam's seed alignments."""
    input:
        rules.rfam_report.output,
        stamp("rfam"),
