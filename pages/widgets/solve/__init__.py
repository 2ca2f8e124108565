"""Parts of the Solve screen."""
