"""Alignment with a nested consensus by whole tables: Backofen et al., and Jiang et al."""
