"""What goes wrong in reading."""


class BadFormat(Exception):
    """A line, a file or a key is not what it should be. The message is for the user."""


class Closed(Exception):
    """The reader of evidence has not been shown this."""
