"""One module for each `relocate` command, with `add_arguments(parser)` and `run(args) -> exit status`."""
