"""The published meta-schemas, from the copies that come with jsonschema."""

from __future__ import annotations

import json
import pkgutil
import re
from importlib import import_module
from typing import Any

_ADDRESS = re.compile(r"https?://json-schema\.org/(draft-0[467]/schema|draft/20(?:19-09|20-12)/(?:schema|meta/.+))")


def meta_schema(uri: str) -> Any:
    """None where `uri` names no meta-schema."""
    found = _ADDRESS.fullmatch(uri)
    if not found:
        return None
    published = f"{'http' if found[1].startswith('draft-') else 'https'}://json-schema.org/{found[1]}"
    try:
        resource = import_module("jsonschema_specifications").REGISTRY.get(published)
    except ImportError:
        return _from_old_jsonschema(published)
    return resource and resource.contents


def _from_old_jsonschema(uri: str) -> Any:
    """Before 4.18, jsonschema carried them itself."""
    if "/meta/" in uri:
        return json.loads(pkgutil.get_data("jsonschema", "schemas/vocabularies.json") or "{}").get(uri)
    return import_module("jsonschema.validators").validator_for({"$schema": uri}).META_SCHEMA
