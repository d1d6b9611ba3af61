"""The evaluator's side of the operators on ODE models."""

from derive.numeric.operators.models import epidemics, equilibria, spectra, systems

__all__ = ["epidemics", "equilibria", "spectra", "systems"]
