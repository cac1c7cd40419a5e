import { branchInWords, shown, typeInWords } from "../../schemas/diff/changes/describe.js";
import { ANNOTATIONS, ASSERTIONS } from "../../schemas/linking/keywords.js";
import type { LinkedSchema } from "../../schemas/linking/linked.js";
import { LocatedReading } from "../../schemas/reading/located.js";
import { keysIn } from "../../schemas/reading/reading.js";
import { html, type Content, type Html } from "./html.js";
import { badge, prose } from "./layout.js";

interface Field {
  /** A property's name, or words for what has none. */
  name: Html;
  value: LocatedReading;
  isRequired?: boolean;
  /** What applies to the value as well, from the schemas around the branch that it stands in. */
  known?: LocatedReading[];
}

const FACTS = [...[...ASSERTIONS].filter((it) => !["type", "enum", "const", "required"].includes(it)), "default"];
const MOST_VALUES_OPEN = 16;
const ROOT = "#";

const nameless = (words: string): Html => html`<span class="name nameless">${words}</span>`;
const saysSomething = (value: LocatedReading): boolean => value.parts.some((part) => Object.keys(part).length > 0);
const isOnlyType = ({ parts }: LocatedReading): boolean => parts.every((part) => Object.keys(part).join() === "type");

/** The fields of a schema. A definition with fields of its own is listed once, and linked from wherever it is used. */
export function fields(linked: LinkedSchema): Html {
  const root = new LocatedReading(linked);
  const definitions = new Map([[ROOT, root]]);

  const link = ({ name, value } = { name: ROOT, value: root }): Html => {
    if (!definitions.has(name)) definitions.set(name, value);
    return html`<a href="#${name === ROOT ? "fields" : `definition-${name}`}"
      >${name === ROOT ? "the whole document" : name}</a
    >`;
  };

  const row = ({ name, value, isRequired, known = [] }: Field, around: LocatedReading[]): Html => {
    const items = value.inner("items");
    const shared = [value, items].find((it) => isReference(it) && membersOf(it).length > 0);
    // The fields of an array's items say more than a row for the item would.
    const inner = membersOf(value).length === 1 && items.names.length > 0 ? items : value;
    return html`<li>
      <div class="field">
        ${name}
        <span class="type">${typeInWords(value, known)}${shared && html`: ${link(shared.definition)}`}</span>
        ${isRequired && badge("required", "accent")}${value.all("deprecated")[0] === true && badge("deprecated", "wary")}
      </div>
      ${prose(value.all("description")[0] ?? value.all("title")[0])}${facts(value, known)}${!shared && list(inner, around, inner === value ? known : [])}
    </li>`;
  };

  const list = (value: LocatedReading, around: LocatedReading[], known: LocatedReading[] = []): Content => {
    const members = around.some(({ identity }) => identity === value.identity) ? [] : membersOf(value, known);
    const rows = members.map((member) => row(member, [...around, value]));
    const closed = isClosed(value) && html`<li class="closed">No other properties are allowed.</li>`;
    return (
      rows.length > 0 &&
      html`<ul class="fields">
        ${rows}${closed}
      </ul>`
    );
  };

  const sections: Html[] = [];
  for (const [name, value] of definitions) {
    const heading =
      name !== ROOT &&
      html`<h3 id="definition-${name}"><code>${name}</code></h3>
        ${prose(value.all("description")[0])}`;
    const content = list(value, []) || html`<p>It declares no fields. Its type is ${typeInWords(value)}.</p>`;
    sections.push(
      html`${heading}${facts(value)}
        <div class="card">${content}</div>`,
    );
  }
  return html`${sections}`;
}

function isClosed(value: LocatedReading): boolean {
  return ["additionalProperties", "unevaluatedProperties"].some((keyword) => value.inner(keyword).isForbidden);
}

function isReference({ written: [only, ...others] }: LocatedReading): boolean {
  const keywords = Object.keys(only ?? {}).filter((it) => !ANNOTATIONS.has(it) && it !== "type");
  return others.length === 0 && keywords.join() === "$ref";
}

function membersOf(value: LocatedReading, known: LocatedReading[] = []): Field[] {
  const { names, required } = value;
  const each = (keyword: string, words: (key: string) => string): Field[] =>
    keysIn(value.parts, keyword).map((key) => ({ name: nameless(words(key)), value: value.inner(keyword, key) }));
  const one = (keyword: string, words: string): Field[] =>
    saysSomething(value.inner(keyword)) ? [{ name: nameless(words), value: value.inner(keyword) }] : [];
  const union = (keyword: string, words: string): Field[] => {
    const branches = value.viableBranches([keyword], known);
    const isChoice = branches.length > 1;
    return branches
      .filter((branch) => isChoice || !isOnlyType(branch))
      .map((branch) => ({
        name: nameless(`${isChoice ? words : "always:"} ${branchInWords(branch)}`),
        value: branch,
        known: [value, ...known],
      }));
  };
  const items = value.inner("items");
  return [
    ...[...new Set([...names, ...required])].map((name) => ({
      name: html`<code class="name">${name}</code>`,
      value: value.inner("properties", name),
      isRequired: required.includes(name),
      known: known.map((it) => it.inner("properties", name)),
    })),
    ...each("patternProperties", (pattern) => `names matching ${pattern}`),
    ...one("additionalProperties", names.length > 0 ? "any other name" : "any name"),
    ...each("prefixItems", (index) => `item ${index}`),
    ...(isOnlyType(items) ? [] : one("items", "each item")),
    ...one("contains", "some item"),
    ...union("oneOf", "one of:"),
    ...union("anyOf", "any of:"),
    ...each("dependentSchemas", (name) => `beside ${name}`),
    ...["if", "then", "else", "not"].flatMap((keyword) => one(keyword, keyword)),
  ];
}

function facts(value: LocatedReading, known: LocatedReading[] = []): Content {
  const rules = FACTS.flatMap((keyword) =>
    value
      .all(keyword)
      .map(
        (rule) =>
          html`<span
            >${keyword} <code>${typeof rule === "string" && keyword !== "default" ? rule : shown(rule)}</code></span
          > `,
      ),
  );
  const values = (value.listed && value.with(known).values)?.map((it) => html`<code>${shown(it)}</code> `) ?? [];
  if (values.length > MOST_VALUES_OPEN)
    return html`<div class="facts">
      ${rules}
      <details>
        <summary>one of ${values.length} values</summary>
        ${values}
      </details>
    </div>`;
  const choice = values.length > 0 && html`<span>${values.length > 1 ? "one of" : "always"} ${values}</span> `;
  return (choice || rules.length > 0) && html`<div class="facts">${choice}${rules}</div>`;
}
