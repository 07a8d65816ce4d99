# Needs `pip install '.[slurm]'`. The rules declare memory and runtime, and raise them on each retry.
# Add your site's account and partition: --default-resources slurm_account=A slurm_partition=P
executor: slurm
jobs: 64
retries: 2
keep-going: true
latency-wait: 60
