"""Imported calls, and the kernels that work on them."""
