"""Re-planning in mid-shift: what has happened, the rest of the night as a scenario, and whose sheets change."""
