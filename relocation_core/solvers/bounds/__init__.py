"""What can be proved about every plan: quick tests, cuts and the linear relaxation."""
