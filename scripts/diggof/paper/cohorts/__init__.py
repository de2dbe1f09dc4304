"""Simulated stand-ins for the paper's cohorts."""
