"""Recompute a paper's mathematics from its own premises and compare it with what was printed."""
