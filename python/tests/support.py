import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
PROJECT = PACKAGE.parent


class TestCase(unittest.TestCase):
    def folder(self, files):
        """A real temporary folder. Strings and bytes go as they are, anything else as JSON."""
        temporary = tempfile.TemporaryDirectory(prefix="schemachain-test-")
        self.addCleanup(temporary.cleanup)
        root = Path(temporary.name)
        for name, content in files.items():
            text = content if isinstance(content, (str, bytes)) else json.dumps(content)
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return root


def chain(*bodies):
    """The type `doc` with versions "1", "2", …, and Python steps that return these expressions."""
    files = {"current_version": f"doc {len(bodies) + 1}", "schemas/doc/1/schema.json": {}}
    for old, body in enumerate(bodies, 1):
        files[f"schemas/doc/{old + 1}/schema.json"] = {"previousVersion": str(old)}
        files[f"upgrades/doc/upgrade_v{old + 1}_from_v{old}.py"] = f"def upgrade(doc, context):\n    return {body}\n"
    return files


def command(root, *args, input=b"", **streams):
    environment = {**os.environ, "PYTHONPATH": str(PACKAGE)}
    words = [sys.executable, "-m", "schemachain", *args]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    return subprocess.run(words, cwd=root, env=environment, input=input, **streams)
