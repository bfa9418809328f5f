"""Whole homes, with stores of energy. The physics, the rules and the integer program use nothing of the planner."""
