import { closed, count, flag, list, text, type Workload } from "./repository.js";

const nullable = (schema: { type: string }) => ({ ...schema, type: [schema.type, "null"] });
const degrees = { type: "number", minimum: -90, maximum: 90 };
const phone = { type: "string", pattern: "^\\+?[0-9]{6,14}$" };

/** Closed objects, with text that is split and joined, nulls and flags. */
export const people: Workload = {
  name: "people",
  before: closed(
    {
      name: { type: "string", pattern: "^\\S+( \\S+)*$", examples: ["Ada Lovelace", "Ludwig van Beethoven"] },
      street: text,
      houseNumber: text,
      email: { type: "string", format: "email" },
      phones: list(phone),
      bio: text,
      active: flag,
      admin: flag,
      editor: flag,
      age: nullable({ ...count, maximum: 150 } as any),
      timeoutSeconds: nullable(count),
      lat: degrees,
      lng: degrees,
      zip: { type: "integer", minimum: 0, maximum: 99_999 },
      joined: { type: "integer", minimum: 0, maximum: 4_000_000_000 },
      fax: text,
    },
    ["name"],
  ),
  after: closed(
    {
      givenName: text,
      familyName: text,
      addressLine: text,
      contact: closed({ email: text, phones: list(closed({ number: phone, primary: flag }, ["number"])) }),
      about: text,
      enabled: flag,
      roles: list({ enum: ["admin", "editor"] }),
      age: nullable(count),
      timeoutMs: nullable({ type: "integer" }),
      position: closed({ latitude: degrees, longitude: degrees }),
      postcode: text,
      joinedAt: text,
    },
    ["familyName"],
  ),
  step: `
    export const consumes = ["/name", "/street", "/houseNumber", "/fax", "/admin", "/editor", "/timeoutSeconds", "/joined"];
    export default (it) => {
      const words = it.name.split(" ");
      const line = [it.street, it.houseNumber].filter((part) => part !== undefined);
      return {
        givenName: words.length > 1 ? words.slice(0, -1).join(" ") : undefined,
        familyName: words.at(-1),
        addressLine: line.length > 0 ? line.join(" ") : undefined,
        contact: { email: it.email, phones: it.phones?.map((number, at) => ({ number, primary: at === 0 })) },
        about: it.bio,
        enabled: it.active ?? true,
        roles: [it.admin && "admin", it.editor && "editor"].filter(Boolean),
        age: it.age,
        timeoutMs: it.timeoutSeconds == null ? it.timeoutSeconds : it.timeoutSeconds * 1000,
        position: { latitude: it.lat, longitude: it.lng },
        postcode: it.zip?.toString().padStart(5, "0"),
        joinedAt: it.joined === undefined ? undefined : new Date(it.joined * 1000).toISOString(),
      };
    };`,
  document: ({ below, pick, some, maybe }, index) => ({
    name: `${pick(["Ada", "José", "Mary Ann", "Wei", "Zoë"])} ${pick(["Okafor", "Müller", "Silva", "Tanaka", "Nowak"])}`,
    street: maybe(pick(["Mill Lane", "Kirchweg", "Rue Haute"])),
    houseNumber: maybe(`${1 + below(120)}${pick(["", "", "a"])}`),
    email: maybe(`person${index}@example.com`),
    phones: some(3, () => `+4420${7_000_000 + below(900_000)}`),
    bio: maybe(pick(["Likes maps.", "Keeps bees 🐝 and writes about them.", "Works nights.\nSleeps days."])),
    active: maybe(below(5) > 0),
    admin: below(10) === 0,
    editor: maybe(below(3) === 0),
    age: maybe(pick([null, 18 + below(60)])),
    timeoutSeconds: maybe(pick([null, 30, 60, 300, 900])),
    lat: (4000 + below(2000)) / 100,
    lng: (below(3000) - 1000) / 100,
    zip: 1000 + below(98_000),
    joined: 1_500_000_000 + below(1e7) * 10,
  }),
  mistakes: [
    ["middle names lost", 'words.slice(0, -1).join(" ")', "words[0]"],
    ["the second word as the family name", "words.at(-1)", "words[1]"],
    [
      "names swapped",
      'givenName: words.length > 1 ? words.slice(0, -1).join(" ") : undefined,\n        familyName: words.at(-1)',
      'givenName: words.length > 1 ? words.slice(1).join(" ") : undefined,\n        familyName: words[0]',
    ],
    ["a missing part joined as text", 'line.join(" ")', "`${it.street} ${it.houseNumber}`"],
    ["joined without a space", 'line.join(" ")', 'line.join("")'],
    ["an optional list not guarded", "it.phones?.map", "it.phones.map"],
    ["only the first phone kept", "it.phones?.map", "it.phones?.slice(0, 1).map"],
    ["phones reversed", "it.phones?.map", "it.phones?.reverse().map"],
    ["the wrong phone made primary", "at === 0", "at === 1"],
    [
      "a phone made a number and back",
      "({ number, primary",
      "({ number: String(Number(number)).padEnd(6, '0'), primary",
    ],
    ["text cut at 255", "about: it.bio", "about: it.bio?.substring(0, 255)"],
    ["text beyond ASCII stripped", "about: it.bio", 'about: it.bio?.replace(/[^\\x00-\\x7f]/g, "")'],
    ["only the first line kept", "about: it.bio", 'about: it.bio?.split("\\n")[0]'],
    ["text put in lower case", "about: it.bio", "about: it.bio?.toLowerCase()"],
    ["a misspelt source", "about: it.bio", "about: it.biography"],
    ["false turned into true", "it.active ?? true", "it.active || true"],
    ["a role given whenever it is named", 'it.admin && "admin"', 'it.admin !== undefined && "admin"'],
    ["an age of 0 made null", "age: it.age", "age: it.age || null"],
    ["null multiplied", "it.timeoutSeconds == null", "it.timeoutSeconds === undefined"],
    ["seconds kept as milliseconds", "it.timeoutSeconds * 1000", "it.timeoutSeconds"],
    ["coordinates swapped", "latitude: it.lat, longitude: it.lng", "latitude: it.lng, longitude: it.lat"],
    ["coordinates rounded", "latitude: it.lat,", "latitude: it.lat && Number(it.lat.toFixed(1)),"],
    ["the sign lost", "longitude: it.lng", "longitude: it.lng && Math.abs(it.lng)"],
    ["leading zeros not restored", '.padStart(5, "0")', ""],
    ["a number grouped by locale", '.toString().padStart(5, "0")', ".toLocaleString()"],
    ["seconds read as milliseconds", "it.joined * 1000", "it.joined"],
    ["now as a default", "it.joined === undefined ? undefined", "it.joined === undefined ? new Date().toISOString()"],
  ],
};
