"""Parts of the Present screen."""
