"""What every locally optimal schedule says of itself."""

LOCAL = (
    "This optimum is local: no small change makes it cheaper, but a quite different schedule "
    "might be. Unlike a standing plan, it comes with no proven bound on its cost."
)
UNSETTLED = (
    "The search reached its limit of steps while it was still gaining, so a somewhat cheaper "
    "schedule probably exists. The cap holds all the same."
)
