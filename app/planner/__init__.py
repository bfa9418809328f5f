"""A situation in, a plan out: compile, search, cost and explain. Pure."""
