from __future__ import annotations


def to_isbn13(isbn10: str) -> str:
    body = f"978{isbn10[:9]}"
    total = sum(int(digit) * (3 if index % 2 else 1) for index, digit in enumerate(body))
    return f"{body}{-total % 10}"


def to_isbn10(isbn13: str) -> str | None:
    """Only the 978 range has a ten-digit form."""
    if not isbn13.startswith("978"):
        return None
    body = isbn13[3:12]
    check = sum(int(digit) * weight for weight, digit in enumerate(body, 1)) % 11
    return f"{body}{'X' if check == 10 else check}"
