import { branchInWords, shown, typeInWords } from "../../schemas/diff/changes/describe.js";
import { Outline } from "../../schemas/diff/changes/outline.js";
import { ANNOTATIONS, ASSERTIONS } from "../../schemas/linking/keywords.js";
import type { LinkedSchema } from "../../schemas/linking/linked.js";
import { html, type Content, type Html } from "./html.js";
import { badge, prose } from "./layout.js";

interface Field {
  /** A property's name, or words for what has none. */
  name: Html;
  outline: Outline;
  isRequired?: boolean;
}

const FACTS = [...[...ASSERTIONS].filter((it) => !["type", "enum", "const", "required"].includes(it)), "default"];
const MOST_VALUES_OPEN = 16;
const ROOT = "#";

const nameless = (words: string): Html => html`<span class="name nameless">${words}</span>`;
const saysSomething = (outline: Outline): boolean => outline.parts.some(({ value }) => Object.keys(value).length > 0);

/** The fields of a schema. A definition with fields of its own is listed once, and linked from wherever it is used. */
export function fields(linked: LinkedSchema): Html {
  const root = Outline.of(linked);
  const definitions = new Map([[ROOT, root]]);

  const link = (name: string, outline: Outline): Html => {
    if (!definitions.has(name)) definitions.set(name, outline.target());
    return html`<a href="#${name === ROOT ? "fields" : `definition-${name}`}"
      >${name === ROOT ? "the whole document" : name}</a
    >`;
  };

  const row = ({ name, outline, isRequired }: Field, around: Outline[]): Html => {
    const items = outline.inner("items");
    const shared = [outline, items].find((it) => isReference(it) && membersOf(it).length > 0);
    // The fields of an array's items say more than a row for the item would.
    const inner = membersOf(outline).length === 1 && items.entries("properties").size > 0 ? items : outline;
    return html`<li>
      <div class="field">
        ${name}
        <span class="type">${typeInWords(outline)}${shared && html`: ${link(shared.definition ?? ROOT, shared)}`}</span>
        ${isRequired && badge("required", "accent")}${outline.first("deprecated") === true && badge("deprecated", "wary")}
      </div>
      ${prose(outline.first("description") ?? outline.first("title"))}${facts(outline)}${!shared && list(inner, around)}
    </li>`;
  };

  const list = (outline: Outline, around: Outline[]): Content => {
    const members = around.some(({ identity }) => identity === outline.identity) ? [] : membersOf(outline);
    const rows = members.map((member) => row(member, [...around, outline]));
    const closed = isClosed(outline) && html`<li class="closed">No other properties are allowed.</li>`;
    return (
      rows.length > 0 &&
      html`<ul class="fields">
        ${rows}${closed}
      </ul>`
    );
  };

  const sections: Html[] = [];
  for (const [name, outline] of definitions) {
    const heading =
      name !== ROOT &&
      html`<h3 id="definition-${name}"><code>${name}</code></h3>
        ${prose(outline.first("description"))}`;
    const content = list(outline, []) || html`<p>It declares no fields. Its type is ${typeInWords(outline)}.</p>`;
    sections.push(
      html`${heading}${facts(outline)}
        <div class="card">${content}</div>`,
    );
  }
  return html`${sections}`;
}

function isClosed(outline: Outline): boolean {
  return ["additionalProperties", "unevaluatedProperties"].some((keyword) => outline.inner(keyword).isForbidden);
}

function isReference({ written: [only, ...others] }: Outline): boolean {
  const keywords = Object.keys(only?.value ?? {}).filter((it) => !ANNOTATIONS.has(it) && it !== "type");
  return others.length === 0 && keywords.join() === "$ref";
}

function membersOf(outline: Outline): Field[] {
  const { required } = outline;
  const properties = outline.entries("properties");
  const each = (keyword: string, words: (key: string) => string): Field[] =>
    [...outline.entries(keyword)].map(([key, inner]) => ({ name: nameless(words(key)), outline: inner }));
  const one = (keyword: string, words: string): Field[] =>
    saysSomething(outline.inner(keyword)) ? [{ name: nameless(words), outline: outline.inner(keyword) }] : [];
  const union = (keyword: string, words: string): Field[] =>
    outline
      .branches(keyword)
      .map((branch) => ({ name: nameless(`${words} ${branchInWords(branch)}`), outline: branch }));
  const items = outline.inner("items");
  const isPlainItem = items.parts.every(({ value }) => Object.keys(value).join() === "type");
  return [
    ...[...new Set([...properties.keys(), ...required])].map((name) => ({
      name: html`<code class="name">${name}</code>`,
      outline: properties.get(name) ?? outline.anything(),
      isRequired: required.includes(name),
    })),
    ...each("patternProperties", (pattern) => `names matching ${pattern}`),
    ...one("additionalProperties", properties.size > 0 ? "any other name" : "any name"),
    ...each("prefixItems", (index) => `item ${index}`),
    ...(isPlainItem ? [] : one("items", "each item")),
    ...one("contains", "some item"),
    ...union("oneOf", "one of:"),
    ...union("anyOf", "any of:"),
    ...each("dependentSchemas", (name) => `beside ${name}`),
    ...["if", "then", "else", "not"].flatMap((keyword) => one(keyword, keyword)),
  ];
}

function facts(outline: Outline): Content {
  const rules = FACTS.flatMap((keyword) =>
    outline
      .keyword(keyword)
      .map(
        ({ value }) =>
          html`<span
            >${keyword} <code>${typeof value === "string" && keyword !== "default" ? value : shown(value)}</code></span
          > `,
      ),
  );
  const values = outline.values?.map((value) => html`<code>${shown(value)}</code> `) ?? [];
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
