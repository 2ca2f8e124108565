"""The exact method: coupled flows of drivers and cars in a time-expanded network."""
