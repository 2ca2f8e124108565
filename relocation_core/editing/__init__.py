"""A planner's edits to stations and targets."""
