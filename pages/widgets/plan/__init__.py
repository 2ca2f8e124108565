"""Parts of the Plan screen."""
