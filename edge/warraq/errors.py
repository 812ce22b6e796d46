"""Errors whose message is written for the person at the keyboard."""


class WarraqError(Exception):
    """Base of every expected failure."""


class InputError(WarraqError):
    """An input cannot be read. `cause` says why; `source` names the input, where known."""

    def __init__(self, cause: str, source: str = "") -> None:
        super().__init__(f"{source}: {cause}" if source else cause)
        self.cause = cause
        self.source = source


class ModelError(WarraqError):
    """A model is missing, damaged or of a kind this version does not understand."""


class UsageError(WarraqError, ValueError):
    """An option, template, word list or configuration is wrong."""
