"""Alignment along a parse tree of the first RNA (Möhl et al., Lifting, section 4)."""
