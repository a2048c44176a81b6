"""The one error that means: the user's input is wrong, and the message says how to mend it."""


class InputError(ValueError):
    """Its message names the file, the line or key, the cause and the remedy."""
