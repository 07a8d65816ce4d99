rule fold:
    """Pair probabilities, a d-crossing structure and local knots for every sequence.

    In a small local run it also prepares the later stages: see "Small runs" in docs/running.md.
    """
    input:
        shards=[shard("read")],
        stamp=stamp("fold"),
        samples=rules.compile.output.flag,
    output:
        shard=bulky_shard("fold"),
    log:
        LOGS / "fold" / "{shard}.log",
    priority: priority_of("fold")
    conda:
        "../envs/rnapipe.yaml"
    threads: stage_threads
    resources:
        mem_mb=memory_mb,
        runtime=runtime_minutes,
        set_minutes=str(PLAN.max_set_minutes),  # not a param, as a change must rerun nothing
        ahead=settings_ahead,  # likewise
    params:
        job=job_command,
        settings=settings_of("fold"),
    shell:
        "{params.job:q} stage fold --settings {params.settings:q} --workers {threads}"
        " --minutes {resources.set_minutes} --samples {input.samples:q}"
        " --ahead={resources.ahead:q}"
        " --output {output.shard:q} -- {input.shards:q} 2>&1 | tee {log:q} >&2"
