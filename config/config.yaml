# The settings of rnapipe, at their defaults. The manual's page "Configuration" says more of each.

# input: homologs/  # a file, a folder, a sample sheet or a list of them; without it, the example
genomes: ""  # a file whose records are genomes; or files, a folder or an archive of genomes
homologs: ""  # further genomes or sequences, which are searched for homologs but not screened
outdir: results

strategy: combined  # or: candidates, which aligns only local knots, as published
alignment: redo  # or: keep, to use the input's
alpha: 0.05  # the p-value up to which the verdict is a knot
nulls: 0  # simulations to confirm each hit; each costs as much as the set itself
model: ""  # a folder that `snakemake fit` wrote; by default the shipped model
export_library: false  # also write each library for T-Coffee

# Experiments
probing: ""  # a file of SHAPE or DMS reactivities, or several with ; between them
probed: ""  # the sequence or genome that each is of; by default the first
mutate: ""  # the member to design mutations for; by default a probed one, or the first

# Read
min_length: 20  # shorter sequences are left out
max_length: 1000  # longer alignments are cut into windows; at most 2000
turn_strands: true  # turn members to the strand of the majority
drop_strangers: true  # set aside members that are unrelated to the others
cut_long_members: true  # cut a far longer member down to its homologous part
cut_flanks: true  # cut off the ends that are homologous to nothing
merge_near_copies: true  # let one member stand for those that are over 95 % like it

# Screens
screen_span: 100  # the longest knot that is looked for in a short window
long_span: 400  # and in a long one; 0 for no long windows
cascade: true  # give the full search only to windows that pass a quick test
search_genes: false  # in genomes above 200 kb, search every window inside a gene too
deepen: true  # look for more homologs of each promising window, and judge it again
control: false  # also screen shuffled columns, and count their loci; doubles the time
strands: auto  # or: forward, both; auto is both for genomes and MAF
annotation: ""  # GFF3, GTF, GenBank or EMBL: the genes of the reference
reference: ""  # a species or a genome; by default the first row's, or each genome in turn
regions: ""  # a BED file of the parts of the reference to search
maf_genomes: ""  # their names, or how many dotted parts those have; by default inferred

# The p-values are calibrated for these values of the keys for folding and aligning.
# Fold
threshold: 0.05  # the lowest probability of a pair that is kept
d_crossing: 8  # kept pairs may cross only if their ends are closer than this
local_knots: 10  # kept for each sequence
max_knot_span: 150  # the longest of those

# Align
method: auto  # or: fpt, jiang, dcrossing, parsetree, hierarchy, generators
sources: probabilities,structures,knots  # what votes on the multiple alignment
representatives: 16  # the most sequences that are compared all against all
tuple_size: 3  # for candidates: how many sequences must share a knot
max_shift: 12  # how far apart the ends of two knots at similar positions may be

# Jobs. These never change the results.
shards: 0  # jobs for each stage; 0: by the size of the input
threads: 8  # the most cores for one job
max_set_minutes: 60  # of CPU time, after which a set fails
input_from_rule: false  # true if a rule of your own workflow makes the input

# The targets fit and rfam_benchmark
rfam_seeds: https://ftp.ebi.ac.uk/pub/databases/Rfam/15.0/Rfam.seed.gz  # or a file or folder
fit_families: ""  # shipped, or a file of accessions; by default every family of the seeds
fit_effort: 1  # scales the number of sets that are drawn from each family
rfam_max_length: 125
rfam_set_size: 6
rfam_samples: 2
rfam_controls: 200
rfam_random_seed: 1
