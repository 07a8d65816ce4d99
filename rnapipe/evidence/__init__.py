"""Stage 5: the consensus structure of an alignment, its knots, and what speaks for them."""
