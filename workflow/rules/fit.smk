# families -> substitution -> weights -> alignments -> candidates -> trees -> nulls -> judging -> report
#
# Each step depends on a stamp of its own code, so a change reruns that step and those after it.


rule fit_families:
    """Choose the families, give each its role, and split them by clan."""
    input:
        data=[RFAM_DOWNLOAD] if PLAN.rfam.remote else [],
        code=fit_code("families"),
    output:
        first=fit_file("families"),
    log:
        LOGS / "fit" / "families.log",
    conda:
        "../envs/rnapipe.yaml"
    threads: 1
    resources:
        mem_mb=lambda wildcards, threads, attempt: (2000 + 500 * threads) * attempt,
        runtime=lambda wildcards, attempt: 60 * attempt,
    params:
        job=fit_command,
        step=lambda wildcards: [
            *("families", json.dumps(asdict(PLAN.fit))),
            *([] if PLAN.rfam.remote else [PLAN.rfam.seeds]),
        ],
    shell:
        "{params.job:q} --workers {threads} --output {output.first:q} {params.step:q} {input.data:q}"
        " 2>&1 | tee {log:q} >&2"


use rule fit_families as fit_substitution with:
    input:
        data=[fit_file("families")],
        code=fit_code("substitution"),
    output:
        first=fit_file("substitution"),
    log:
        LOGS / "fit" / "substitution.log",
    params:
        job=fit_command,
        step="substitution",


use rule fit_families as fit_weights with:
    input:
        data=lambda wildcards: [fit_file("families"), models_before(wildcards)],
        code=fit_code("weights"),
    output:
        first=fit_file("{part}"),
    log:
        LOGS / "fit" / "{part}.log",
    wildcard_constraints:
        part="|".join(WEIGHTS),
    threads: PLAN.threads
    params:
        job=fit_command,
        step=["weights", "{part}"],


use rule fit_families as fit_posterior with:
    input:
        data=[fit_file("families"), fit_file("pairwise")],
        code=fit_code("posterior"),
    output:
        first=fit_file("posterior"),
    log:
        LOGS / "fit" / "posterior.log",
    threads: PLAN.threads
    params:
        job=fit_command,
        step="posterior",


use rule fit_families as fit_alignments with:
    input:
        data=[fit_file("families"), fit_file("evidence")],
        code=fit_code("alignments"),
    output:
        first=fit_file("alignments.{shard}"),
    log:
        LOGS / "fit" / "alignments.{shard}.log",
    threads: PLAN.threads
    params:
        job=fit_command,
        step=["alignments", "{shard}", str(PLAN.fit_shards)],


use rule fit_families as fit_candidates with:
    input:
        data=[fit_file("evidence"), fit_file("alignments.{shard}")],
        code=fit_code("candidates"),
    output:
        first=fit_file("candidates.{shard}"),
    log:
        LOGS / "fit" / "candidates.{shard}.log",
    threads: PLAN.threads
    params:
        job=fit_command,
        step="candidates",


use rule fit_families as fit_trees with:
    input:
        data=fit_shards("candidates"),
        code=fit_code("trees"),
    output:
        first=fit_file("trees.{shard}"),
    log:
        LOGS / "fit" / "trees.{shard}.log",
    params:
        job=fit_command,
        step=["trees", "{shard}", str(PLAN.fit_shards)],


use rule fit_families as fit_nulls with:
    input:
        data=[fit_file("evidence"), *fit_shards("candidates"), *fit_shards("trees")],
        code=fit_code("nulls"),
    output:
        first=fit_file("nulls"),
    log:
        LOGS / "fit" / "nulls.log",
    params:
        job=fit_command,
        step="nulls",


use rule fit_families as fit_judging with:
    input:
        data=[fit_file("nulls"), fit_file("alignments.{shard}")],
        code=fit_code("judging"),
    output:
        first=fit_file("judging.{shard}"),
    log:
        LOGS / "fit" / "judging.{shard}.log",
    threads: PLAN.threads
    params:
        job=fit_command,
        step="judging",


use rule fit_families as fit_report with:
    input:
        data=[*map(fit_file, ("families", "posterior", "nulls")), *fit_shards("judging")],
        code=fit_code("report"),
    output:
        first=result(f"fit/{FIT_FILES[0]}"),
        others=[result(f"fit/{name}") for name in FIT_FILES[1:]],
    log:
        LOGS / "fit" / "report.log",
    params:
        job=fit_command,
        step="report",


rule fit:
    """Fit the whole model to seed alignments, and cross-validate it by clan."""
    input:
        rules.fit_report.output,
