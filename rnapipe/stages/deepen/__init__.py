"""Stage 6, `deepen`.

In:  a set or a promising window with its findings, and genomes to search.
Out: the set with further homologs, and its findings once it has gone through the stages again.
"""
