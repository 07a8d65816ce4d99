"""Stage 2: what one sequence says about its structure."""
