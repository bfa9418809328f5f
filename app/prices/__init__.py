"""Price files, tariffs and estimates. Pure."""
