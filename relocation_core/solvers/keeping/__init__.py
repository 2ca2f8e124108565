"""Solving around tours that stay as they are."""
