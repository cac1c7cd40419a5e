from typing import Any

consumes = ["/author"]


def upgrade(book: dict[str, Any], context: object) -> dict[str, Any]:
    """Splits the name at its last space, so that joining the parts gives it back."""
    given, _, family = book["author"].rpartition(" ")
    return {**book, "author": {"given": given, "family": family} if given and family else {"family": book["author"]}}
