"""The error for a case that cannot be planned."""


class CaseError(ValueError):
    """A case that cannot be planned as written. `problems` lists all that is wrong."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)
