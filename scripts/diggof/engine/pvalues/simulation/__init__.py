"""Null probabilities from random draws."""
