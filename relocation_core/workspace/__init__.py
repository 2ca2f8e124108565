"""Background jobs, and the scenarios, runs and sweeps that are saved."""
