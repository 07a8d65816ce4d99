"""Stage 4: from a library to a multiple alignment, in the manner of T-Coffee."""
