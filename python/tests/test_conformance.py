"""Runs the cases that the Node runner must pass too. test/conformance/README.md describes them."""

import copy
import json

from schemachain import SchemachainError, open_repository
from schemachain.values.equality import equal

from .support import PROJECT, TestCase


def run(repository, case):
    call, document = case.get("call", "upgrade"), case["document"]
    options = {f"{name}_" if name in ("as", "from") else name: value for name, value in case.get("options", {}).items()}
    if call != "validate":
        return getattr(repository, "upgrade_text" if call == "text" else call)(document, **options)
    result = repository.validate(document, **options)
    if not result.ok:
        raise result.error
    return {"type": result.type, "version": result.version}


class Conformance(TestCase):
    def test_cases(self):
        files = sorted((PROJECT / "test/conformance/cases").glob("*.json"))
        self.assertTrue(files)
        for file in files:
            for group in json.loads(file.read_bytes()):
                root = self.folder(group["files"])
                for case in group["cases"]:
                    with self.subTest(f"{file.name}: {group['about']}: {case['about']}"):
                        self.check(root, case)

    def check(self, root, case):
        before = copy.deepcopy(case["document"])
        if "gives" in case:
            result = run(open_repository(root), case)
            self.assertEqual(result, case["gives"])
            self.assertTrue(equal(result, case["gives"]), f"a boolean stands for a number in {result}")
        else:
            with self.assertRaises(SchemachainError) as caught:
                run(open_repository(root), case)
            found, wanted = caught.exception.to_json(), dict(case["fails"])
            self.assertIn(wanted.pop("says", ""), found.pop("message"))
            found.pop("stack", None)
            pointers = sorted(it["pointer"] for it in found.pop("errors", ()))
            self.assertEqual(pointers, wanted.pop("errors", pointers))
            if wanted.get("step") == found.get("step", "").removesuffix(".py"):
                wanted["step"] = found["step"]
            self.assertEqual(found, wanted)
        self.assertEqual(case["document"], before)
