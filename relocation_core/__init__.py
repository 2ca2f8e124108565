"""Convoy Planner."""
