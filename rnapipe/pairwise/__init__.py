"""Optimal alignment of two RNAs with structure: the engines behind `rnapipe.align`."""
