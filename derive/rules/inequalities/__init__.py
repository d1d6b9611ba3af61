"""Signs, inequalities and counts of real roots."""
