"""The Whenabouts service. Nothing here is public: outside programs use the command line and `/api/v1`."""
