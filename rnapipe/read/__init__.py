"""Stage 1: files become named sets of RNAs."""
