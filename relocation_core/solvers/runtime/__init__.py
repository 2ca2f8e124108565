"""What the methods run on: the compiler, SCIP, and a process of their own."""
