"""The errors that a user can cause and mend."""

from collections.abc import Iterable


class InputError(ValueError):
    """Bad input or usage. `problems` holds every fault found, each naming its place and cause."""

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems = (problems,) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(self.problems)


class TooLargeError(InputError):
    """The method has no hope on an instance of this size; the message names one that has."""
