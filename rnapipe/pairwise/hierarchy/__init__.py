"""ALIGN(NESTED, NESTED) -> NESTED, of Blin et al."""
