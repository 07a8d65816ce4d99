"""report.html, made from a run's tables alone, so that it needs nothing but the results."""
