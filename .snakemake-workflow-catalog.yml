usage:
  mandatory-flags:
    desc: Give your homologs as `input`, or your genomes as `genomes`. Without either, the bundled example runs.
    flags: --config input=PATH
  software-stack-deployment:
    conda: true
    singularity: false
    singularity+conda: false
  report: true
