"""The errors that the package raises on purpose."""


class InputError(ValueError):
    """Input that cannot be used. Each of `problems` is a sentence with place, cause and cure."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InputWarning(UserWarning):
    """Input that can be used, but perhaps not as it was meant."""
