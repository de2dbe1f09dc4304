"""Variant identity: the one place that decides whether two spellings are the same variant."""
