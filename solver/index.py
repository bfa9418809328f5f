"""`index`: Weitzman's rule for Pandora's boxes, applied to whole solutions.

Like the paper's strategies it returns a solution that holds no "?". Each unknown is priced at its reservation
value σ, where E[(σ − cost)⁺] equals its bother. The best solution at those prices is the one most worth looking
into, and its least bothersome unknown is the cheapest way to find out whether it still is.
"""

from solver.inquiry import Inquiry
from solver.model import FORBIDDEN
from solver.protocol import Search


def index(inquiry: Inquiry) -> Search:
    hopeful = inquiry.minimiser(inquiry.answered_or(lambda unknown: unknown.prior.reservation(unknown.bother)))
    certain = inquiry.minimiser(inquiry.answered_or(lambda unknown: FORBIDDEN))
    options = inquiry.options
    while solution := hopeful.best():
        inquiry.best = solution.assignment
        unasked = inquiry.unasked(solution.assignment)
        if not unasked or inquiry.work.must_stop():
            return inquiry.result()
        # Equation 3, with the best fully known solution as the incumbent.
        known = None if options.is_exact else certain.best()
        if known and solution.cost >= options.cutoff(known.cost):
            inquiry.best = known.assignment
            return inquiry.result()
        inquiry.expanded += 1
        yield from inquiry.ask(min(unasked, key=lambda unknown: unknown.bother))
    inquiry.best = None
    return inquiry.result()
