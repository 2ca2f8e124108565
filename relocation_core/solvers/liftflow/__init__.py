"""LiftFlow: the two flows without time, lifted to tours."""
