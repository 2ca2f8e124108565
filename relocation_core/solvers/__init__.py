"""The solving methods. `solving.solve` is the one way in."""
