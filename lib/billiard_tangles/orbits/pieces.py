"""Compiled code does not hear Ctrl-C, so long work is handed to it a piece at a time."""


def pieces(count: int, size: int) -> list[slice]:
    """Slices that cover range(count), each of that size or of 1, whichever is more."""
    size = max(1, size)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
