def start_compiling() -> None:
    """Nothing needs compiling."""
