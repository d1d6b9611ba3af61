"""From a claim to a verdict: prove, refute, compare decimals, repair, trace inheritance."""
