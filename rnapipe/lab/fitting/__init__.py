"""Fitting the model to seed alignments. Each module is a step of `snakemake fit`, or serves one."""
