"""What the stages talk about: bases, structures, molecules, sets of homologs, alignments."""
