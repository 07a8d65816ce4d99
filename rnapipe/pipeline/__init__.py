"""The stages over shards of many sets: what the rules of the workflow run."""
