"""Text in UTF-8 or UTF-16, with or without a byte-order mark."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import SchemachainError


@dataclass(frozen=True)
class Encoding:
    """How a text was stored, so that it can be stored the same way again."""

    charset: str
    mark: bytes = b""

    def decode(self, content: bytes) -> str:
        """Decodes bytes that have no mark. No character is ever replaced."""
        try:
            return content.decode(self.charset)
        except UnicodeDecodeError as cause:
            place = f"byte {cause.start} (0x{content[cause.start]:02x})"
            advice = "The text may be cut short or in a legacy code page such as Windows-1252: convert it to UTF-8."
            raise SchemachainError("BAD_JSON", f"Not valid {self.charset.upper()} at {place}. {advice}") from cause


def detect_encoding(start: bytes) -> Encoding:
    """Tells it from the first four bytes. Without a mark, UTF-16 shows in the zero half of an ASCII character."""
    zeros = tuple(byte == 0 for byte in start[:4])
    if start.startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")) or sum(zeros) == 3:
        raise SchemachainError("BAD_JSON", "The text is in UTF-32. Save it as UTF-8.")
    for charset in ("utf-8", "utf-16le", "utf-16be"):
        if start.startswith(mark := "\ufeff".encode(charset)):
            return Encoding(charset, mark)
    return Encoding("utf-16le" if zeros[:2] == (False, True) else "utf-16be" if zeros[:2] == (True, False) else "utf-8")


def decode(content: bytes) -> str:
    """Decodes a whole file."""
    encoding = detect_encoding(content)
    return encoding.decode(content[len(encoding.mark):])
