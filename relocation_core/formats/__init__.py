"""The scenario and plan files."""
