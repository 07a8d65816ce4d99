rule align:
    """Compare the sequences of each set all against all."""
    input:
        shards=[shard("read"), shard("fold")],
        stamp=stamp("align"),
        kernels=method_kernels(),
        samples=rules.compile.output.flag,
    output:
        shard=bulky_shard("align"),
    log:
        LOGS / "align" / "{shard}.log",
    priority: priority_of("align")
    conda:
        "../envs/rnapipe.yaml"
    threads: stage_threads
    resources:
        mem_mb=memory_mb,
        runtime=runtime_minutes,
        set_minutes=str(PLAN.max_set_minutes),  # not a param, as a change must rerun nothing
    params:
        job=job_command,
        settings=settings_of("align"),
    shell:
        "{params.job:q} stage align --settings {params.settings:q} --workers {threads}"
        " --minutes {resources.set_minutes} --samples {input.samples:q}"
        " --output {output.shard:q} -- {input.shards:q} 2>&1 | tee {log:q} >&2"
