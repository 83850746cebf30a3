"""The two ways in which work can fail, apart from a printer printing the wrong thing."""


class InputError(Exception):
    """What the user gave cannot be used. The message names the cause."""


class BenchError(Exception):
    """The equipment or a helper program failed. This says nothing about what a printer draws."""
