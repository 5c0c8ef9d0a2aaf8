"""What railnet raises and warns of."""


class InputError(ValueError):
    """A file, a table or a keyword is not valid. The message names the place and the remedy."""


class FailedError(RuntimeError):
    """The input is valid, but what was asked for does not exist."""


class TooLargeError(RuntimeError):
    """A size limit ended the work with no result."""


class ResultWarning(UserWarning):
    """A reason to distrust a result."""


class InputNote(UserWarning):
    """Something was assumed or left out in reading the input."""
