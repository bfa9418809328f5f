"""Searches on the paper's model, for the API and the Lab."""
