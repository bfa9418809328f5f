"""The use cases that pages, API and commands share. The only place where the store and the solver meet."""
