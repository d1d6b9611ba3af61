"""Recurrences: unrolling, generating functions, induction and closed forms."""
