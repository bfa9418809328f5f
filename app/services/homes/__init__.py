"""Homes, their prices and their exports."""
