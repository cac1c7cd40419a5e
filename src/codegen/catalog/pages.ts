import { signOf, type Change } from "../../schemas/diff/changes/change.js";
import { excerpt } from "../../schemas/diff/witness-excerpt.js";
import type { Compatibility, DiffReport } from "../../repository/compare/compare.js";
import { addresses, href } from "./addresses.js";
import { fields } from "./fields.js";
import { graph } from "./graph.js";
import { html, type Content, type Html } from "./html.js";
import { badge, code, prose, statusBadges, verdictBadge, type Page } from "./layout.js";
import type { CatalogType, CatalogVersion } from "./model.js";

/** Longer lists and texts start folded. */
const MOST_CHANGES_OPEN = 25;
const MOST_CHARACTERS_OPEN = 4000;
const LONGEST_WITNESS = 240;

const many = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

function versionLink(from: string, type: string, label: string): Html {
  return html`<a class="version" href="${href(from, addresses.version(type, label))}">${label}</a>`;
}

export function homePage(title: string, types: CatalogType[]): Page {
  const address = addresses.home;
  const cards = types.map(
    ({ name, leading, versions }) =>
      html`<li class="card">
        <h2><a href="${href(address, addresses.type(name))}">${name}</a></h2>
        ${prose(leading?.description ?? leading?.title)}
        <p class="meta">
          ${leading && [versionLink(address, name, leading.label), " ", statusBadges(leading)]}
          ${many(versions.length, "version")}
        </p>
      </li>`,
  );
  const body = html`<h1>${title}</h1>
    <p class="meta">${many(types.length, "type")} of document, with every version of each.</p>
    <ul class="types">
      ${cards}
    </ul>`;
  return { address, title, trail: [[title, address]], body };
}

export function typePage(site: string, type: CatalogType): Page {
  const address = addresses.type(type.name);
  const step = ({ from, changes, backward, forward }: DiffReport): Html =>
    html`<p class="meta">
      <span>${many(changes.length, "change")} since ${from} ${fieldBadges(changes)}</span>
      <span>backward ${verdictBadge(backward)} forward&nbsp;${verdictBadge(forward)}</span>
    </p>`;
  const rows = type.versions
    .toReversed()
    .map(
      (version) =>
        html`<li>
          ${versionLink(address, type.name, version.label)} ${statusBadges(version)}
          ${version.diffs.length > 0 ? version.diffs.map(step) : html`<p class="meta">The first version.</p>`}
        </li>`,
    );
  const body = html`<h1>${type.name}</h1>
    ${prose(type.leading?.description ?? type.leading?.title)}
    <h2>Versions</h2>
    <div class="beside">
      ${graph(type)}
      <ul class="card rows">
        ${rows}
      </ul>
    </div>`;
  return {
    address,
    title: `${type.name} · ${site}`,
    trail: [
      [site, addresses.home],
      [type.name, address],
    ],
    body,
  };
}

export function versionPage(site: string, type: CatalogType, version: CatalogVersion): Page {
  const { label, previous, diffs, examples } = version;
  const address = addresses.version(type.name, label);
  const next = type.versions.filter((it) => it.previous.includes(label)).map((it) => it.label);
  const neighbours = (words: string, labels: string[]): Content =>
    labels.length > 0 &&
    html`<span>${words} ${labels.map((it, i) => [i > 0 && ", ", versionLink(address, type.name, it)])}</span>`;
  const file = (to: string, name: string): Html => html`<a href="${href(address, to)}">${name}</a>`;
  const successor =
    type.leading?.isCurrent &&
    !version.isCurrent &&
    html`The current one is ${versionLink(address, type.name, type.leading.label)}.`;
  const body = html`<h1>${type.name} <span class="version">${label}</span> ${statusBadges(version)}</h1>
    ${prose(version.description ?? version.title)}
    ${version.isDeprecated && html`<p class="notice">This version is deprecated. ${successor}</p>`}
    <p class="meta">
      ${neighbours("Follows", previous)} ${neighbours("Leads to", next)}
      <span>${file(addresses.schema(type.name, label), "schema.json")}</span>
      <span>${file(addresses.declarations(type.name, label), "types.d.ts")}</span>
    </p>
    <nav class="tabs" aria-label="Sections">
      ${diffs.length > 0 && html`<a href="#changes">Changes</a>`}<a href="#fields">Fields</a>
      ${examples.length > 0 && html`<a href="#examples">Examples</a>`}<a href="#types">Types</a>
    </nav>
    ${diffs.length > 0 && html`<section id="changes">${diffs.map(changes)}</section>`}
    <section id="fields">
      <h2>Fields</h2>
      ${fields(version.linked)}
    </section>
    ${
      examples.length > 0 &&
      html`<section id="examples">
        <h2>Examples</h2>
        ${examples.map(({ name, text }) => folded(name, text))}
      </section>`
    }
    <section id="types">
      <h2>Types</h2>
      ${folded("TypeScript", version.typeScript)}
    </section>`;
  const trail: Page["trail"] = [
    [site, addresses.home],
    [type.name, addresses.type(type.name)],
    [label, address],
  ];
  return { address, title: `${type.name} ${label} · ${site}`, trail, body };
}

function folded(name: string, text: string): Html {
  return html`<details ${text.length <= MOST_CHARACTERS_OPEN && html`open`}>
    <summary>${name}</summary>
    ${code(text)}
  </details>`;
}

function changes({ from, to, changes: all, backward, forward, declaredOnly }: DiffReport): Html {
  const list = (some: Change[], noun: string, isOpen: boolean): Content => {
    const rows = some.map(
      (it) => html`<li class="${signOf(it)}"><code>${it.path || "(document)"}</code> ${it.message}</li>`,
    );
    const summary = html`<summary>${many(some.length, noun)}</summary>`;
    return (
      some.length > 0 &&
      html`<details ${isOpen && html`open`}>
        ${summary}
        <ul class="card rows changes">
          ${rows}
        </ul>
      </details>`
    );
  };
  const notes = all.filter(({ kind, keyword }) => kind === "annotation-changed" && keyword !== "default");
  const rules = all.filter((change) => !notes.includes(change));
  return html`<h2>Changes since ${from} ${fieldBadges(all)}</h2>
    ${declaredOnly && html`<p class="meta">The verdicts assume that documents have only declared properties.</p>`}
    <div class="verdicts">${verdict("Backward", backward, from, to)}${verdict("Forward", forward, to, from)}</div>
    ${all.length === 0 && html`<p>Nothing changed but the version.</p>`}
    ${list(rules, "change", rules.length <= MOST_CHANGES_OPEN)}${list(notes, "edited description", false)}`;
}

/** The verdicts do not tell these apart: in an open object, it is the added field that breaks in theory. */
function fieldBadges(all: Change[]): Content {
  return (["added", "removed"] as const).map((sign) => {
    const count = all.filter(({ kind }) => kind === `property-${sign}`).length;
    return count > 0 && badge(`${many(count, "field")} ${sign}`, sign === "added" ? "good" : "bad");
  });
}

function witness(document: unknown, pointer: string): Html {
  const { before, place, after, isAbridged } = excerpt(document, pointer, LONGEST_WITNESS);
  const whole = html`<details>
    <summary>The whole document</summary>
    ${code(JSON.stringify(document, undefined, 2))}
  </details>`;
  return html`<pre class="witness"><code>${before}<mark>${place}</mark>${after}</code></pre>
    ${isAbridged && whole}`;
}

function verdict(direction: string, result: Compatibility, writer: string, reader: string): Html {
  let content = html`<p>${reader} accepts every document of ${writer}.</p>`;
  if (result.verdict === "unknown")
    content = html`<p>It is not known whether ${reader} accepts every document of ${writer}: ${result.reason}.</p>`;
  if (result.verdict === "breaking") {
    const scope =
      result.undeclaredOnly && `Only documents with a property that ${writer} does not declare are affected.`;
    content = html`<p>${writer} accepts this document, and ${reader} does not: ${result.reason}. ${scope}</p>
      ${witness(result.witness, result.pointer)}`;
  }
  return html`<div class="card">
    <h3>${direction} ${verdictBadge(result)}</h3>
    ${content}
  </div>`;
}
