"""The error that users can act on."""


class InputError(ValueError):
    """A file or setting is at fault. The message says where, what, and how to fix it."""
