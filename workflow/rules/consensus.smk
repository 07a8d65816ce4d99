rule consensus:
    """Make the library and the multiple alignment of each set."""
    input:
        shards=[shard("read"), shard("fold"), shard("align")],
        samples=rules.compile.output.flag,
    output:
        shard=bulky_shard("consensus"),
    log:
        LOGS / "consensus" / "{shard}.log",
    priority: priority_of("consensus")
    conda:
        "../envs/rnapipe.yaml"
    threads: stage_threads
    resources:
        mem_mb=memory_mb,
        runtime=runtime_minutes,
        set_minutes=str(PLAN.max_set_minutes),  # not a param, as a change must rerun nothing
    params:
        job=job_command,
        settings=settings_of("consensus"),
    shell:
        "{params.job:q} stage consensus --settings {params.settings:q} --workers {threads}"
        " --minutes {resources.set_minutes} --samples {input.samples:q}"
        " --output {output.shard:q} -- {input.shards:q} 2>&1 | tee {log:q} >&2"
