"""Sums and products with symbolic limits."""
