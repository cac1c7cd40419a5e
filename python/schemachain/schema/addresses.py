"""Patterns for hosts and URIs, built from the grammars of RFC 3986 and RFC 6570, as lenient as Node's are."""

from .characters import SPACES, spelled

_OCTET = r"(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)"
_PADDED_OCTET = r"(?:25[0-5]|2[0-4]\d|[01]?\d\d?)"
_ESCAPED = "%[0-9a-f]{2}"
_SCHEME = r"[a-z][a-z\d+.-]*:"
_PLAIN = r"\w.~!$&'()*+,;=\-"
_SPACE = spelled(SPACES)

IPV4 = rf"{_OCTET}(?:\.{_OCTET}){{3}}"
LABEL = r"[a-z\d](?:[a-z\d-]{0,61}[a-z\d])?"
FRAGMENT_POINTER = rf"#(?:/(?:[\w.!$&'()*+,;:=@-]|~[01]|{_ESCAPED})*)*"


def _ipv6(octet: str) -> str:
    group = "[0-9a-f]{1,4}"
    last_two = rf"(?:{group}:{group}|{octet}(?:\.{octet}){{3}})"
    tails = [f"(?:{group}:){{{count}}}{last_two}" for count in range(5, -1, -1)] + [group, ""]
    heads = ["", *(f"(?:(?:{group}:){{0,{count}}}{group})?" for count in range(7))]
    return f"(?:(?:{group}:){{6}}{last_two}|{'|'.join(f'{head}::{tail}' for head, tail in zip(heads, tails))})"


def _uri(scheme: str, extra: str, empty: str) -> str:
    def char(more: str) -> str:
        return f"(?:[{_PLAIN}{more}]|{_ESCAPED})"

    host = rf"(?:\[(?:{_ipv6(_PADDED_OCTET)}|v[0-9a-f]+\.[{_PLAIN}:]+)\]|{char(extra)}*)"
    with_authority = rf"//?(?:{char(':')}*@)?{host}(?::\d*)?(?:/{char(extra + ':@/')}*)?"
    path = f"(?!//){char(extra + ':@/')}+"
    rest = char(extra + ":@/?")
    return rf"{scheme}(?:{with_authority}|{path}){empty}(?:\?{rest}*)?(?:#{rest}*)?"


IPV6 = _ipv6(_OCTET)
URI = _uri(_SCHEME, extra="", empty="")
URI_REFERENCE = _uri(f"(?:{_SCHEME})?", extra='"', empty="?")

_VARIABLE = rf"(?:\w|{_ESCAPED})+(?::[1-9]\d{{0,3}}|\*)?"
_EXPRESSION = rf"\{{[+#./;?&=,!@|]?{_VARIABLE}(?:,{_VARIABLE})*\}}"
URI_TEMPLATE = rf"""(?:[^\0- "'<>%\\^`{{|}}]|{_ESCAPED}|{_EXPRESSION})*"""

_PRIVATE = r"(?:10|127|169\.254|192\.168|172\.(?:1[6-9]|2\d|3[01]))\."
_PUBLIC_IPV4 = (
    rf"(?!{_PRIVATE})(?:22[0-3]|2[01]\d|1\d\d|[1-9]\d?)(?:\.(?:25[0-5]|2[0-4]\d|1?\d\d?)){{2}}\.(?!0|255){_OCTET}"
)
_LETTER = r"a-z\xa1-\uffff"
_DOMAIN = rf"(?:[\d{_LETTER}]+(?:-[\d{_LETTER}]+)*\.)+[{_LETTER}]{{2,}}"
#: A web address with a public host.
URL = rf"(?:https?|ftp)://(?:[^{_SPACE}]+@)?(?:{_PUBLIC_IPV4}|{_DOMAIN})(?::\d{{2,5}})?(?:/[^{_SPACE}]*)?"
