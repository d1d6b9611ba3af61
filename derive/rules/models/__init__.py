"""Systems of ODEs: equilibria, stability and the next-generation method."""
