"""Measured drivers, whose replies are simulated."""
