"""The way in which judging can fail."""

from inkproof.harness.errors import BenchError


class UnreadableError(BenchError):
    """A scan cannot be judged. The message says why, and what to do."""
