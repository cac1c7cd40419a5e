"""Schema files in JSONC and YAML. YAML is read by PyYAML where that is installed, with the meanings of YAML 1.2."""

from __future__ import annotations

import importlib
import re
from typing import Any, Callable

from ..errors import SchemachainError

#: What a version's schema may be called. Of several in one folder, the first counts.
SCHEMA_NAMES = ("schema.json", "schema.jsonc", "schema.yaml", "schema.yml")

_STRING = r'("(?:\\.|[^"\\\n])*")'
_MOST_VALUES = 2_000_000
_CORE = "tag:yaml.org,2002:"
_PLAIN = "?"


def notation_of(file: str) -> str | None:
    return {"jsonc": "jsonc", "yaml": "yaml", "yml": "yaml"}.get(file.lower().rpartition(".")[2])


def jsonc_as_json(text: str) -> str:
    """Comments and trailing commas turn into spaces, so that lines and columns stay."""
    def blank(found: re.Match[str]) -> str:
        return found[1] or re.sub(r"[^\r\n]", " ", found[0])

    text = re.sub(_STRING + r"|//[^\r\n]*|/\*[\s\S]*?\*/", blank, text)
    return re.sub(_STRING + r"|,(?=\s*[\]}])", blank, text)


def read_yaml(text: str, number: Callable[[str], Any]) -> Any:
    """`number` reads a number that is spelled as in JSON."""
    try:
        yaml: Any = importlib.import_module("yaml")
    except ImportError as cause:
        advice = 'Run "pip install pyyaml", or keep this schema as JSON or JSONC.'
        raise SchemachainError("BAD_REPOSITORY", f"A schema in YAML needs PyYAML. {advice}") from cause
    loader = yaml.BaseLoader(text)
    # PyYAML would go by YAML 1.1, in which `no` is false and `010` is 8.
    loader.resolve = lambda kind, value, implicit: _PLAIN if kind is yaml.ScalarNode and implicit[0] else "!"
    try:
        root = loader.get_single_node()
        if root is None:
            raise SchemachainError("BAD_JSON", "The file is empty, but for comments.")
        _refuse_labels_as_numbers(root)
        return _Values(number).of(root)
    except yaml.YAMLError as cause:
        raise SchemachainError("BAD_JSON", f"Bad YAML: {' '.join(str(cause).split())}") from cause
    except RecursionError as cause:
        raise SchemachainError("BAD_JSON", "Bad YAML: it nests too deeply, or an alias contains itself.") from cause


def _refusal(node: Any, problem: str) -> SchemachainError:
    return SchemachainError("BAD_JSON", f"Bad YAML at line {node.start_mark.line + 1}: {problem}.")


def _refuse_labels_as_numbers(root: Any) -> None:
    for key, link in root.value if root.id == "mapping" else ():
        for label in (link.value if link.id == "sequence" else [link]) if key.value == "previousVersion" else ():
            if label.tag == _PLAIN and re.fullmatch(r"\d+\.\d*0", label.value):
                raise _refusal(label, f'"previousVersion" is a number. Quote it: "{label.value}"')


def _scalar(node: Any, number: Callable[[str], Any]) -> Any:
    text = node.value
    if node.tag not in (_PLAIN, *(_CORE + name for name in ("null", "bool", "int", "float"))):
        return text
    if text in ("", "~", "null", "Null", "NULL"):
        return None
    if text in ("true", "True", "TRUE", "false", "False", "FALSE"):
        return text[0] in "tT"
    if re.fullmatch(r"[-+]?[0-9]+|0o[0-7]+|0x[0-9a-fA-F]+", text):
        return number(str(int(text, 0 if text[:2] in ("0o", "0x") else 10)))
    if re.fullmatch(r"[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN)", text):
        raise _refusal(node, f"JSON has no {text}. Quote it, or write a number or null")
    found = re.fullmatch(r"(?:\+|(-))?(?=\.?[0-9])0*([0-9]*)(?:\.([0-9]*))?([eE][-+]?[0-9]+)?", text)
    return number(f"{found[1] or ''}{found[2] or 0}.{found[3] or 0}{found[4] or ''}") if found else text


class _Values:
    def __init__(self, number: Callable[[str], Any]) -> None:
        self._number = number
        self._count = 0

    def of(self, node: Any) -> Any:
        self._count += 1
        if self._count > _MOST_VALUES:
            raise _refusal(node, "the aliases stand for too many values. Use $ref in their place")
        if node.id == "scalar":
            return _scalar(node, self._number)
        return [self.of(item) for item in node.value] if node.id == "sequence" else self._mapping(node)

    def _mapping(self, node: Any) -> dict[str, Any]:
        members: dict[str, Any] = {}
        own = set()
        for key, value in node.value:
            if key.id != "scalar" or key.value in own:
                raise _refusal(key, "this key is a duplicate, a list or a mapping. Write each key once, as a string")
            if key.tag == _PLAIN and key.value == "<<":
                for source in value.value if value.id == "sequence" else [value]:
                    if source.id != "mapping":
                        raise _refusal(key, "<< takes a mapping or a list of them. If it is an ordinary key, quote it")
                    for name, member in self.of(source).items():
                        members.setdefault(name, member)
            else:
                own.add(key.value)
                members[key.value] = self.of(value)
        return members
