"""Devices, preferences and time. Compiles a home into a problem, and a result into a plan. Pure."""
