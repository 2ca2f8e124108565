"""Nights on which every car comes from the garage, or every car goes there."""
