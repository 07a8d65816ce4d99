rule consensus:
    """Turn each library into a multiple alignment."""
    input:
        shards=[shard("read"), shard("align")],
    output:
        shard=shard("consensus"),
    log:
        LOGS / "consensus" / "{shard}.log",
    conda:
        "../envs/rnapipe.yaml"
    threads: PLAN.threads
    resources:
        mem_mb=memory_mb,
        runtime=runtime_minutes,
    params:
        job=job_command,
        settings=settings_of("align"),
    shell:
        "{params.job:q} stage consensus --settings {params.settings:q} --workers {threads}"
        " --output {output.shard:q} -- {input.shards:q} 2>&1 | tee {log:q} >&2"
