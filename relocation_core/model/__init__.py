"""Scenarios, plans, and the replay that judges one against the other."""
