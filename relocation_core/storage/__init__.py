"""Workspaces in SQLite: scenarios with their history, and runs."""
