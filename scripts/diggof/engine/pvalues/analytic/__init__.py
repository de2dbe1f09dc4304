"""Theorem 1 of Zhang and Wu, and the approximations that rest on it."""
