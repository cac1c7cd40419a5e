from typing import Any

from isbn import to_isbn10, to_isbn13

consumes = ["/isbn"]


def upgrade(book: dict[str, Any], context: object) -> dict[str, Any]:
    """The stored ISBN keeps its own check digit, right or wrong. Only the other form is computed."""
    digits = book.pop("isbn").replace("-", "")
    isbn10, isbn13 = (digits, to_isbn13(digits)) if len(digits) == 10 else (to_isbn10(digits), digits)
    if isbn10 is not None:
        book["isbn10"] = isbn10
    return {**book, "isbn13": isbn13}
