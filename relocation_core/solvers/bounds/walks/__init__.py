"""Bounds from whole walks within the drivers' shifts: branch, cut and price."""
