"""A system, its nights, what happened in each, and the scenario that they add up to."""
