"""Parts of the Import screen."""
