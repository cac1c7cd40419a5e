import gzip
import json

from .support import TestCase, chain, command

COUNTER = chain("{**doc, 'n': doc['n'] + 1}")


def document(version, n):
    return b'{"schemaVersion":"%d","n":%d}' % (version, n)


class Command(TestCase):
    def test_failed_lines_pass_through_unchanged(self):
        bad = [b"", b'{"schemaVersion":"1","n":', b'{"a":"\xe9"}', b'{"schemaVersion": "1"}']
        source = b"\r\n".join([document(1, 1), *bad, document(2, 7), document(1, 2**64)])
        result = command(self.folder(COUNTER), "upgrade", "-", "--json", input=source)
        self.assertEqual(result.stdout, b"\r\n".join([document(2, 2), *bad, document(2, 7), document(2, 2**64 + 1)]))
        report = json.loads(result.stderr)
        failures = [(it["key"][-2:], it["code"]) for it in report.pop("failures")]
        self.assertEqual(failures, [(":3", "BAD_JSON"), (":4", "BAD_JSON"), (":5", "STEP_FAILED")])
        versions = {"doc": {"1": 3, "2": 1}}
        self.assertEqual(report, {"total": 6, "upgraded": 2, "current": 1, "failed": 3, "versions": versions})
        self.assertEqual(result.returncode, 1)

    def test_a_file_is_rehearsed_unless_there_is_a_destination(self):
        root = self.folder({**COUNTER, "a.json": document(1, 1)})
        self.assertIn(b"rehearsal", command(root, "upgrade", "a.json").stdout)
        for flags in (["--write"], ["--out", "./a.json"]):
            self.assertEqual(command(root, "upgrade", "a.json", *flags).returncode, 2)
        self.assertEqual(command(root, "upgrade", "a.json", "--out", "new/b.json").returncode, 0)
        self.assertEqual((root / "a.json").read_bytes(), document(1, 1))
        self.assertEqual([file.read_bytes() for file in (root / "new").iterdir()], [document(2, 2)])

    def test_no_output_lands_on_the_source_or_the_repository(self):
        root = self.folder({**COUNTER, "a.json": document(1, 1)})
        with open(root / "a.json", "rb") as source, open(root / "a.json", "ab") as same:
            results = [
                command(root, "upgrade", "--out", "a.json", input=None, stdin=source),
                command(root, "upgrade", "a.json", "--out", "-", stdout=same),
                command(root, "upgrade", "a.json", "--out", "schemas/doc/1/schema.json"),
            ]
        self.assertEqual([it.returncode for it in results], [2, 2, 2])
        self.assertEqual((root / "a.json").read_bytes(), document(1, 1))

    def test_an_array_keeps_its_layout_and_encoding(self):
        def array(version, n):
            good = {"schemaVersion": version, "n": n, "text": 'é ], "'}
            return json.dumps([good, {"n": []}, 3, good], indent=3, ensure_ascii=False).encode("utf-16")

        root = self.folder({**COUNTER, "a.json.gz": gzip.compress(array("1", 1))})
        result = command(root, "upgrade", "a.json.gz", "--out", "b.json.gz", "--json")
        self.assertEqual(gzip.decompress((root / "b.json.gz").read_bytes()), array("2", 2))
        self.assertEqual(json.loads(result.stdout)["failed"], 2)

    def test_a_damaged_archive_leaves_no_output(self):
        root = self.folder({**COUNTER, "a.jsonl.gz": gzip.compress((document(1, 1) + b"\n") * 9)[:-6]})
        result = command(root, "upgrade", "a.jsonl.gz", "--out", "new/b.jsonl")
        self.assertEqual((result.returncode, list((root / "new").iterdir())), (2, []))
        self.assertIn(b"cut short", result.stderr)

    def test_one_step_runs_alone_and_may_print(self):
        root = self.folder(chain("1 / 0", "print('hello') or {**doc, 'n': 5}", "1 / 0"))
        step = root / "upgrades/doc/upgrade_v3_from_v2.py"
        result = command(self.folder({}), "upgrade", "--step", step, input=document(2, 1))
        self.assertEqual((result.returncode, result.stdout), (0, document(3, 5)))
        self.assertIn(b"hello", result.stderr)
        result = command(root, "upgrade", "--step", step.name, input=document(1, 1))
        self.assertEqual((result.returncode, result.stdout), (1, document(1, 1)))

    def test_a_deep_document_is_validated_and_written(self):
        files = {**chain("doc"), "schemas/doc/1/schema.json": {"additionalProperties": {"anyOf": [{"$ref": "#"}]}}}
        text = b'{"schemaVersion":"%d","a":' + b'{"a":' * 600 + b"1" + b"}" * 601
        self.assertEqual(command(self.folder(files), "upgrade", input=text % 1).stdout, text % 2)

    def test_what_keeps_it_from_running_exits_with_2(self):
        root = self.folder(COUNTER)
        for args, words in [
            (["missing.json"], b"missing.json: No such file"),
            (["--to", "9"], b'no version "9"'),
            (["--repo", "schemas"], b"no current_version"),
        ]:
            result = command(root, "upgrade", *args)
            self.assertEqual((result.returncode, result.stdout), (2, b""))
            self.assertIn(words, result.stderr)
