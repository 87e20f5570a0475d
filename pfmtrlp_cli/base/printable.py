"""Keeping text from users' files from acting on a terminal or a document."""


def printable(text: str) -> str:
    """`text` with each control character, such as an escape or a newline, spelled out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
