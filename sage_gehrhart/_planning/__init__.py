"""The formulations of a problem, and the choice among the engines."""
