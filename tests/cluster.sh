#!/usr/bin/env bash
# Runs the example on a one-node SLURM of its own, and compares the results with a local run.
# Needs root, and Debian's slurmctld, slurmd, slurm-client and munge.
set -euo pipefail

conf=/etc/slurm/slurm.conf
refuse() { echo "test-cluster: $1" >&2; exit 1; }

if [ -e "$conf" ] || [ -n "${SLURM_CONF:-}${SLURM_CONF_SERVER:-}" ] || pgrep -x 'slurmctld|slurmd' >/dev/null; then
  refuse "this machine has a SLURM installation, which will not be touched"
fi
[ "$(id -u)" = 0 ] || refuse "root is needed, to start the daemons"
for program in slurmctld slurmd sbatch munged; do
  command -v "$program" >/dev/null || refuse "$program is missing: apt-get install slurmctld slurmd slurm-client munge"
done

# The daemons listen on the address of the host's name. In a namespace of its own, that is loopback.
if [ "$(hostname)" != localhost ]; then
  exec unshare --uts bash -c 'hostname localhost && exec "$0"' "$0"
fi

scratch=$(mktemp -d)
daemons=()
stop() {
  timeout 10 scancel --user root 2>/dev/null || true
  [ ${#daemons[@]} = 0 ] || kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$conf" "$scratch"
}
trap stop EXIT
chmod 755 "$scratch"
mkdir -p "$scratch"/{state,spool} "$(dirname "$conf")"

cat >"$conf" <<CONF
ClusterName=rnapipe
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$scratch/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MinJobAge=43200
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=test Nodes=localhost Default=YES State=UP
CONF

start() { "$@" >"$scratch/$1.log" 2>&1 & daemons+=($!); }
await() {
  for _ in $(seq 60); do "$@" 2>/dev/null && return; sleep 0.5; done
  tail -n 20 "$scratch"/*.log >&2
  refuse "the daemons did not come up"
}
is_idle() { [ "$(sinfo --noheader --format %T)" = idle ]; }

(umask 077 && head -c 128 /dev/urandom >"$scratch/munge.key")
start munged --foreground --force --key-file "$scratch/munge.key" --socket "$scratch/munge.socket" \
  --pid-file "$scratch/munged.pid" --seed-file "$scratch/munge.seed"
await test -S "$scratch/munge.socket"
start slurmctld -D
start slurmd -D
await is_idle

example=$(dirname "$0")/../rnapipe/data/example/samples.tsv
settings=(--cores 2 --config shards=2 threads=1)
rnapipe run "$example" -o "$scratch/local" "${settings[@]}"

# The first try of one job is cancelled, to see it come back with more memory and time.
tables() { squeue --noheader --states all --sort i --format "%k $1" | sed -n 's/^rule_tables[^ ]* //p'; }
cancel_tables() { until [ -n "$(tables %i)" ]; do sleep 0.2; done; scancel "$(tables %i)"; }
start cancel_tables
rnapipe run "$example" -o "$scratch/cluster" "${settings[@]}" --slurm -- \
  --slurm-status-command squeue --slurm-no-account --slurm-init-seconds-before-status-checks 3 \
  --seconds-between-status-checks 2

jobs=$(squeue --noheader --states COMPLETED | wc -l)
[ "$jobs" -ge 11 ] || refuse "only $jobs jobs went through SLURM"
for resource in %m %l; do
  [ "$(tables $resource | sort -u | wc -l)" = 2 ] || refuse "the retry asked for the same $resource"
done
echo "test-cluster: the two tries of a job asked for" $(tables '%m,%l')
diff --recursive --exclude work --exclude logs --exclude .snakemake "$scratch/local" "$scratch/cluster"
echo "test-cluster: $jobs SLURM jobs gave the same results as a local run"
