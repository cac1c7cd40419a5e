from typing import Any


def downgrade(book: dict[str, Any], context: object) -> dict[str, Any]:
    author = book["author"]
    return {**book, "author": " ".join(author[part] for part in ("given", "family") if part in author)}
