"""The paper's problems and searches as files and JSON. Pure."""
