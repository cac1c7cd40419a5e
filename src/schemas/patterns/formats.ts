import { formats } from "../linking/formats.js";

const SAMPLES: Record<string, string[]> = {
  date: ["2020-01-31", "2024-02-29", "0001-01-01", "9999-12-31"],
  time: ["12:00:00Z", "00:00:00+05:30", "23:59:59.999-08:00", "23:59:60Z"],
  "date-time": ["2020-01-31T12:00:00Z", "2024-02-29T23:59:59.999-08:00", "1969-12-31T00:00:00+05:30"],
  "iso-time": ["12:00:00", "00:00:00Z", "23:59:59.999+05:30"],
  "iso-date-time": ["2020-01-31T12:00:00", "2024-02-29 23:59:59.999Z", "1969-12-31T00:00:00+05:30"],
  duration: ["P1D", "PT0S", "P2W", "P1Y2M3DT4H5M6S"],
  uri: ["https://example.com/", "urn:isbn:0451450523", "http://user@example.org:8080/a%20b?c=d#e", "a:b"],
  "uri-reference": ["a", "", "../a/b?c=d", "#top", "https://example.com/"],
  "uri-template": ["/books/{id}", "", "https://example.com/{+path}{?a,b}"],
  url: ["https://example.com/", "ftp://example.org/a", "http://example.net:8080/a?b=c"],
  email: ["a@example.com", "first.last+tag@mail.example.org", "a@b.c"],
  hostname: ["example.com", "a", "a-1.example.org."],
  ipv4: ["192.0.2.1", "0.0.0.0", "255.255.255.255"],
  ipv6: ["2001:db8::1", "::", "::ffff:192.0.2.1", "2001:0db8:0000:0000:0000:0000:0000:0001"],
  regex: ["a", "", "^[a-z]+$"],
  uuid: [
    "00000000-0000-4000-8000-000000000000",
    "ABCDEF01-2345-6789-ABCD-EF0123456789",
    "urn:uuid:00000000-0000-0000-0000-000000000000",
  ],
  "json-pointer": ["/a", "", "/a~1b/0/~0"],
  "json-pointer-uri-fragment": ["#/a", "#", "#/a%20b/0"],
  "relative-json-pointer": ["0", "1/a", "2#"],
  byte: ["YWJj", "", "YQ==", "YWI="],
};

const DATE = String.raw`\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])`;
const TIME = String.raw`\d\d:\d\d:\d\d(?:\.\d+)?`;
const ZONE = String.raw`(?:[Zz]|[+-]\d\d(?::?\d\d)?)`;

/** For the formats that code checks: a pattern that all their strings match, though others do too. */
const OUTLINES: Record<string, string> = {
  date: `^${DATE}$`,
  time: `^${TIME}${ZONE}$`,
  "iso-time": `^${TIME}${ZONE}?$`,
  "date-time": `^${DATE}[Tt\\s]${TIME}${ZONE}$`,
  "iso-date-time": `^${DATE}[Tt\\s]${TIME}${ZONE}?$`,
  uri: String.raw`^[a-zA-Z][a-zA-Z0-9+.-]*:[!#-;=?-\[\]_a-z~]+$`,
};

/** Each string of the first format is one of the second too. */
const WIDER: Record<string, string> = { time: "iso-time", "date-time": "iso-date-time", uri: "uri-reference" };

type Check = boolean | RegExp | ((value: unknown) => boolean) | { type?: string; validate: Check };

const checkOf = (format: string): Check => (formats as Record<string, Check>)[format] ?? true;

/** Strings of an asserted format, the plainest first; none where the format says nothing about strings. */
export function formatSamples(format: string): readonly string[] {
  return SAMPLES[format] ?? [];
}

/** Whether a value passes a format, as validators judge it: a value of another type does. */
export function hasFormat(format: string, value: string | number): boolean {
  let check = checkOf(format);
  const type = typeof check === "object" && "validate" in check ? check.type : undefined;
  if (typeof value !== (type ?? "string")) return true;
  while (typeof check === "object" && "validate" in check) check = check.validate;
  return typeof check === "function" ? check(value) : typeof check === "boolean" || check.test(value as string);
}

/** An expression that every string of the format matches; with `exact`, no other string does. */
export function formatOutline(format: string): { expression: RegExp; exact: boolean } {
  const check = checkOf(format);
  if (check instanceof RegExp) return { expression: check, exact: true };
  return { expression: new RegExp(OUTLINES[format] ?? "", "u"), exact: formatSamples(format).length === 0 };
}

export function formatImplies(format: string, other: string): boolean {
  return format === other || WIDER[format] === other;
}
