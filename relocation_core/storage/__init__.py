"""Workspaces in SQLite: systems, their nights with what happened in them, runs and sweeps."""
