"""The one exception that stands for a user's mistake."""


class Refusal(Exception):
    """Input that cannot be used. The message gives the place, the cause and the remedy."""
