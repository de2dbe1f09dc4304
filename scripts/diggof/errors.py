"""The errors that users can act on."""


class InputError(ValueError):
    """A file or setting is at fault. The message says where, what, and how to fix it."""


class NotApplicableError(ValueError):
    """A test or method has no p-value for these inputs. A run notes it in the gene's row, and goes on."""
