from typing import Any


def downgrade(book: dict[str, Any], context: object) -> dict[str, Any]:
    identifiers, publication = book.pop("identifiers"), book.pop("publication", {})
    return {**book, **identifiers, **publication}
