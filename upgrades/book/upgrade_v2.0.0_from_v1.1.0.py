from typing import Any

GROUPS = {"identifiers": ("isbn10", "isbn13"), "publication": ("publisher", "year")}


def upgrade(book: dict[str, Any], context: object) -> dict[str, Any]:
    for name, keys in GROUPS.items():
        if group := {key: book.pop(key) for key in keys if key in book}:
            book[name] = group
    return book
