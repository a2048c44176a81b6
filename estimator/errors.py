"""The errors that a command reports in one line, without a traceback."""


class InputError(ValueError):
    """Its message names the file, the line or key, the cause and the remedy."""


class NotRunningError(Exception):
    """No logger answers for a database."""
