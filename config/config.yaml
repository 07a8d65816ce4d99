# The defaults. Override them with `--config key=value` or `--configfile mine.yaml`.
# README.md in this folder explains each key.

# input: homologs/  # a file, a folder or a sample sheet; without it, the bundled example
outdir: results

strategy: combined  # or: candidates
alignment: redo  # or: keep
alpha: 0.05
nulls: 0  # simulations to confirm each hit
export_library: false

# Read
min_length: 20
max_length: 1000

# Screens
screen_span: 100
strands: auto  # or: forward, both
reference: ""  # the first row's species
regions: ""  # a BED file

# Fold
threshold: 0.05
d_crossing: 8
local_knots: 10
max_knot_span: 150

# Align
method: auto  # or: fpt, jiang, dcrossing, parsetree, hierarchy, generators
sources: probabilities,structures,knots
representatives: 16
tuple_size: 3
max_shift: 12

# Jobs. These never change the results.
shards: 0  # 0: by the size of the input
threads: 8
max_set_minutes: 60

# The target rfam_benchmark
rfam_seeds: https://ftp.ebi.ac.uk/pub/databases/Rfam/14.9/Rfam.seed.gz  # or a file or folder
rfam_max_length: 125
rfam_set_size: 6
rfam_samples: 2
rfam_controls: 200
rfam_random_seed: 1
