"""Powers of a matrix with a symbolic exponent."""
