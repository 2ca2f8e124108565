"""Ruin and recreate under annealing, compiled with Numba."""
