"""Simulated stand-ins for the cohorts of Zhang and Wu, and the studies of their paper."""
