"""How long work tells the user where it is. The default tells no one."""


class Progress:
    def say(self, message: str) -> None:
        """A line that stays."""

    def advance(self, task: str, done: int, total: int) -> None:
        """`done` of the `total` parts of a task are finished."""

    def expect_work(self) -> None:
        """There is something new, so whatever is slow to start may start now."""
