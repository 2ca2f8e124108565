"""Questions about scenarios and plans: targets, sweeps, diagnosis, delays."""
