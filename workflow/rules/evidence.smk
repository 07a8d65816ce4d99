rule evidence:
    """Find the consensus structure and its knots, and weigh them."""
    input:
        shards=[shard("read"), shard("fold"), shard("consensus")],
        stamp=stamp("evidence"),
        samples=rules.compile.output.flag,
    output:
        shard=shard("evidence"),
    log:
        LOGS / "evidence" / "{shard}.log",
    priority: priority_of("evidence")
    conda:
        "../envs/rnapipe.yaml"
    threads: stage_threads
    resources:
        mem_mb=memory_mb,
        runtime=runtime_minutes,
        set_minutes=str(PLAN.max_set_minutes),  # not a param, as a change must rerun nothing
    params:
        job=job_command,
        settings=settings_of("evidence"),
    shell:
        "{params.job:q} stage evidence --settings {params.settings:q} --workers {threads}"
        " --minutes {resources.set_minutes} --samples {input.samples:q}"
        " --output {output.shard:q} -- {input.shards:q} 2>&1 | tee {log:q} >&2"


rule prune:
    """In a large screen, keep what the tables need of a shard, and let the rest go."""
    input:
        shards=[shard("fold"), shard("consensus")],
        evidence=shard("evidence"),
    output:
        shards=[shard("pruned/fold"), shard("pruned/consensus")],
    log:
        LOGS / "prune" / "{shard}.log",
    priority: len(SHARES)
    conda:
        "../envs/rnapipe.yaml"
    threads: 1
    resources:
        mem_mb=memory_mb,
        runtime=runtime_minutes,
    params:
        job=job_command,
    shell:
        "{params.job:q} prune {input.evidence:q} 2>&1 | tee {log:q} >&2"
