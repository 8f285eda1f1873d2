"""What a computation raises when it fails. Bad input raises ValueError instead."""


class ComputationError(RuntimeError):
    """The input was valid, but no trustworthy result was reached."""


class NotProved(ComputationError):
    """No certificate of chaos was found. This does not say that the table is integrable."""


class NoSplitting(ComputationError):
    """The stable and unstable manifolds coincide, to the precision that was tried."""
