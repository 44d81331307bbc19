"""A decision maker's preferences: aspirations, stages, NUMS, and dominance with a reference point."""
