"""Hubs and phones, and the events that wait for them."""
