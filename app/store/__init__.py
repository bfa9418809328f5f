"""SQLModel tables and queries. The database is the truth; everything in memory can be rebuilt from it."""
