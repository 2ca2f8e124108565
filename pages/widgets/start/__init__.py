"""Parts of the Start screen."""
