"""Each benchmark prints a table and saves it as CSV. They are imported when run, to keep other commands quick."""

from app.cli.bench import appliances, drivers, households, paper, planning
from app.cli.bench.group import bench

__all__ = ["appliances", "bench", "drivers", "households", "paper", "planning"]
