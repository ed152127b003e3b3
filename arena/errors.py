"""The one exception that means the user's input is at fault."""


class InputError(ValueError):
    """Bad input or usage. The message is one line that names the cause; the command exits with status 2."""
