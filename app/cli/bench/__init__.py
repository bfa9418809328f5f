"""Each benchmark prints a table and saves it as CSV. They are imported when run, to keep other commands quick."""

from app.cli.bench import appliances, households, paper, planning
from app.cli.bench.group import bench

__all__ = ["appliances", "bench", "households", "paper", "planning"]
