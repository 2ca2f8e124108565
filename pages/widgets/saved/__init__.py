"""Parts of the Saved screen."""
