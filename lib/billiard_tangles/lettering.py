"""A user's words, for a page or a figure that has no font for their script."""

from anyascii import anyascii


def romanised(text: str) -> str:
    """In Latin letters: овал is oval. What has no such spelling gives its code points."""
    return anyascii(text).strip() or code_points(text)


def code_points(text: str) -> str:
    return " ".join(f"U+{ord(character):04X}" for character in text)
