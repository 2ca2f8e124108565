"""Parts of the Stations screen."""
