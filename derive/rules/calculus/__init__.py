"""Limits, derivatives of symbolic order and integrals."""
