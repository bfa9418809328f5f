"""What we believe about the household, and what it could be asked. Pure."""
