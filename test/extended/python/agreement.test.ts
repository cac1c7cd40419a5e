import fc from "fast-check";
import { expect, test } from "vitest";
import { folder } from "../../support/folders.js";
import { disagreements } from "../../support/python.js";

const SAMPLES: Record<string, string[]> = {
  date: ["2024-02-29", "1900-02-28", "0000-12-31"],
  time: ["23:59:60Z", "01:29:60.5+01:30", "12:00:00-0800"],
  "iso-time": ["12:00:00", "23:59:60"],
  "date-time": ["2024-02-29T23:59:60Z", "1999-12-31 12:30:00.25+05:30"],
  "iso-date-time": ["2024-04-30t10:00:00"],
  duration: ["P1Y2M3DT4H5M6S", "P2W", "PT1M"],
  uri: ["https://u:p@example.com:80/a/b?c=d#e", "urn:x:%20", "x://[::1.2.3.04]/", "a://[v1.x]", "file:///a"],
  "uri-reference": ["../../a?b#c", "//host:1/", "a:b", "#"],
  "uri-template": ["/a{?b,c*}/{+d:3}%2f"],
  url: ["https://u@a-b.example.com:8080/x", "ftp://172.15.0.1", "http://10.1.2.3.example"],
  email: ["a.b+c@d-e.example"],
  hostname: ["a-b.example.", `${"a".repeat(63)}.b`],
  ipv4: ["192.168.0.255"],
  ipv6: ["1:2:3:4:5:6:7:8", "::ffff:1.2.3.4", "1::", "1:2:3:4:5::7:8", "::"],
  uuid: ["urn:uuid:123e4567-e89b-12d3-a456-426614174000"],
  "json-pointer": ["/a~0/b"],
  "json-pointer-uri-fragment": ["#/a~1/%20"],
  "relative-json-pointer": ["10/a", "0#"],
  byte: ["QUJDRA==", "QUI="],
};

const PATTERNS = String.raw`^a+$ ^\d+$ ^\w\W$ ^\s*$ ^[^\S]$ ^.$ \ba\B ^\p{L}+$ ^[\P{Lu}\d]$ ^[\w-.]+$ ^[]a]$ ^[^]$ []
  ^(?<x>a)?\k<x>b ^(a)?\1b \Aa\Z ^a{,2}$ ^\u{1F600}$ ^\uD83D\uDE00$ ^[😀-😎]$ ^\cJ$ ^\x61\/\_$ ^[[&&|]+$ (?<=a)b a{ ^[+--]$`;

const character = fc.constantFrom(...'01569aAfZTtzPé١😀 \n\r\u00a0\u2028\ufeff:./-+_~%@#?[]{}=,*"&');
const edit = fc.tuple(fc.nat(), fc.nat(2), fc.string({ unit: character, maxLength: 1 }));
const nearMisses = (texts: string[]) =>
  fc
    .tuple(fc.constantFrom(...texts), fc.array(edit, { maxLength: 2 }))
    .map(([text, edits]) =>
      edits.reduce((all, [at, cut, put]) => all.toSpliced(at % (all.length + 1), cut, put), [...text]).join(""),
    );

function judge(kinds: [schema: object, texts: fc.Arbitrary<string>][]) {
  const root = folder({
    current_version: "",
    ...Object.fromEntries(kinds.map(([schema], index) => [`schemas/text/${index}/schema.json`, schema])),
  });
  const numRuns = Number(process.env.RUNS ?? 400);
  const jobs = kinds.map(([, texts], at) => ({
    root,
    as: String(at),
    documents: fc.sample(texts, { seed: 1, numRuns }),
  }));
  return disagreements(jobs);
}

test("both runners assert formats alike", async () => {
  const kinds = Object.entries(SAMPLES).map(([format, texts]): any => [{ format }, nearMisses(texts)]);
  expect(await judge(kinds)).toEqual([]);
});

test("both runners read patterns alike", async () => {
  const texts = nearMisses(["", "a", "ab", "aab", "😀", "a/_", "1", "a{", ","]);
  expect(await judge(PATTERNS.split(/\s+/).map((pattern) => [{ pattern }, texts]))).toEqual([]);
});
