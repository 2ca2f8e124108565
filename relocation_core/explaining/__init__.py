"""How LiftFlow and TEN found a plan, and the guided tour."""
