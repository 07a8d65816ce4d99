"""Files in and out.

The readers are our own because Biopython's give no line numbers, merge or refuse repeated names,
and have no dot-bracket FASTA.
"""
