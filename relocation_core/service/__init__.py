"""Each operation on a saved night, once, for the screens, the commands and the Python API."""
