"""From an operator's files to a scenario."""
