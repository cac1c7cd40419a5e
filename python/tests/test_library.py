import json
import pickle
import random
import struct
import sys
from decimal import Decimal

from schemachain import SchemachainError, open_repository

from .support import PROJECT, TestCase, chain

OLD = {"schemaVersion": "1"}


class Library(TestCase):
    def test_try_upgrade_gives_the_route_or_the_error(self):
        repository = open_repository(self.folder(chain("{'n': 1 / doc['n']}")))
        result = repository.try_upgrade({**OLD, "n": 2})
        self.assertEqual((result.ok, result.from_, result.to), (True, "1", "2"))
        self.assertEqual(result.document, {"schemaVersion": "2", "n": 0.5})
        failed = repository.try_upgrade({**OLD, "n": 0}, key="row 7")
        self.assertFalse(failed)
        self.assertEqual((failed.error.code, failed.error.key), ("STEP_FAILED", "row 7"))
        self.assertIsInstance(failed.error.__cause__, ZeroDivisionError)
        self.assertEqual(pickle.loads(pickle.dumps(failed.error)).to_json(), failed.error.to_json())

    def test_numbers_come_back_with_their_types(self):
        numbers = [5.0, 5, 2**70, Decimal("19.90"), -0.0, True]
        result = open_repository(self.folder(chain("doc"))).upgrade({**OLD, "numbers": numbers})
        self.assertEqual(repr(result["numbers"]), repr(numbers))
        self.assertIsNot(result["numbers"], numbers)

    def test_a_store_that_a_step_leaves_out_keeps_its_records(self):
        def stores(version, *names):
            items = {"$ref": f"../../item/{version}/schema.json"}
            return {"properties": {name: {"type": "array", "items": items} for name in names}}

        later = stores(2, "kept", "emptied", "new")
        files = {
            **chain("{'emptied': []}"),
            "current_version": "2",
            "schemas/doc/1/schema.json": {"database": "d", **stores(1, "kept", "emptied", "dropped")},
            "schemas/doc/2/schema.json": {"database": "d", "previousVersion": "1", **later},
            "schemas/item/1/schema.json": {},
            "schemas/item/2/schema.json": {"previousVersion": "1"},
            "upgrades/item/upgrade_v2_from_v1.py": "def upgrade(item): return {**item, 'n': item['n'] + 1}",
        }
        item = {**OLD, "n": 1}
        dump = {**OLD, "kept": [{**item, "long": 2**70}], "emptied": [item], "dropped": [item]}
        self.assertEqual(
            open_repository(self.folder(files)).upgrade(dump, type="doc"),
            {"schemaVersion": "2", "emptied": [], "kept": [{"schemaVersion": "2", "n": 2, "long": 2**70}]},
        )

    def test_a_step_in_typescript_alone_names_its_twin(self):
        files = chain("{'by': 'py'}", "doc")
        files["upgrades/doc/upgrade_v2_from_v1.ts"] = files["upgrades/doc/upgrade_v3_from_v2.ts"] = ""
        del files["upgrades/doc/upgrade_v3_from_v2.py"]
        repository = open_repository(self.folder(files))
        self.assertEqual(repository.upgrade(OLD, to="2")["by"], "py")
        error = repository.try_upgrade(OLD).error
        self.assertEqual((error.code, error.step), ("NO_PATH", "upgrade_v3_from_v2.ts"))
        self.assertIn("upgrades/doc/upgrade_v3_from_v2.py", error.message)

    def test_loading_a_step_leaves_the_application_its_own_modules(self):
        files = {**chain("doc"), "upgrades/doc/random.py": "N = 4"}
        files["upgrades/doc/upgrade_v2_from_v1.py"] = "import random\ndef upgrade(doc): return {'n': random.N}"
        path = list(sys.path)
        self.assertEqual(open_repository(self.folder(files)).upgrade(OLD)["n"], 4)
        self.assertIs(sys.modules["random"], random)
        self.assertEqual(sys.path, path)

    def test_repository_files_may_be_utf_16(self):
        files = {name: it if isinstance(it, str) else json.dumps(it) for name, it in chain("doc").items()}
        root = self.folder({name: text.encode("utf-16") for name, text in files.items()})
        self.assertEqual(open_repository(root).upgrade(OLD), {"schemaVersion": "2"})

    def test_a_document_past_the_depth_limit_fails_alone(self):
        deep = []
        for _ in range(5000):
            deep = [deep]
        result = open_repository(self.folder(chain("doc"))).try_upgrade({**OLD, "deep": deep})
        self.assertEqual(result.error.code, "TOO_LARGE")

    def test_any_number_keeps_its_spelling_and_any_computed_float_its_value(self):
        generator = random.Random(1)
        floats = [it for it in struct.unpack("500d", generator.randbytes(4000)) if it - it == 0]
        floats += [generator.random() * 10.0**power for power in range(-9, 24)] + [1e15, 9.1e15, 1e16, 1e22]
        spelled = ",".join(f"{number:.{generator.randrange(25)}{generator.choice('eEfg')}}" for number in floats)
        repository = open_repository(self.folder(chain("doc", f"{{'a': {floats}}}")))
        text = '{"schemaVersion":"%s","a":[' + spelled + "]}"
        self.assertEqual(repository.upgrade_text(text % 1, to="2"), text % 2)
        self.assertEqual(json.loads(repository.upgrade_text('{"schemaVersion":"2"}'))["a"], floats)

    def test_upgrade_text_takes_utf_8_bytes(self):
        repository = open_repository(self.folder(chain("doc")))
        text = '\ufeff{"schemaVersion":"%s","a":"é"}'
        self.assertEqual(repository.upgrade_text((text % 1).encode()), text % 2)
        with self.assertRaises(SchemachainError) as raised:
            repository.upgrade_text((text[1:] % 1).encode("latin-1"), key="k")
        self.assertEqual((raised.exception.code, raised.exception.key), ("BAD_JSON", "k"))

    def test_every_example_of_the_project_upgrades(self):
        repository = open_repository(PROJECT)
        examples = sorted(PROJECT.glob("schemas/book/*/examples/*.json"))
        self.assertTrue(examples)
        for file in examples:
            book = repository.upgrade(json.loads(file.read_bytes()), type="book")
            self.assertRegex(book["identifiers"]["isbn13"], r"^97[89]\d{10}$")
