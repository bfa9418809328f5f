"""One plan for jobs and stores together.

Our search places the jobs, and a linear program runs the stores and the flexible charges around them. What the
program says that one more kWh would cost is the price at which the search works, and at which questions are valued.
"""

from app.planner.joint.joint import Joint

__all__ = ["Joint"]
