rule evidence:
    """Find the consensus structure and its knots, and weigh them."""
    input:
        shards=[shard("read"), shard("fold"), shard("consensus")],
        stamp=stamp("evidence"),
    output:
        shard=shard("evidence"),
    log:
        LOGS / "evidence" / "{shard}.log",
    conda:
        "../envs/rnapipe.yaml"
    threads: PLAN.threads
    resources:
        mem_mb=memory_mb,
        runtime=runtime_minutes,
    params:
        job=job_command,
        settings=settings_of("evidence"),
    shell:
        "{params.job:q} stage evidence --settings {params.settings:q} --workers {threads}"
        " --output {output.shard:q} -- {input.shards:q} 2>&1 | tee {log:q} >&2"
