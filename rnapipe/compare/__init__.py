"""Stage 3: all-against-all comparison of a set, which yields its library."""
