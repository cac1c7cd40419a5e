import type { Compatibility } from "../../repository/compare/compare.js";
import { addresses, href } from "./addresses.js";
import { html, type Content, type Html } from "./html.js";
import type { CatalogVersion } from "./model.js";

export interface Page {
  address: string;
  title: string;
  /** The pages above this one, from the top: their names and addresses. */
  trail: [name: string, address: string][];
  body: Content;
}

export function layOut({ address, title, trail, body }: Page): string {
  const links = trail.map(([name, to]) => html`<a href="${href(address, to)}">${name}</a>`);
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title}</title>
        <link rel="icon" href="${href(address, addresses.icon)}" />
        <link rel="stylesheet" href="${href(address, addresses.style)}" />
      </head>
      <body>
        <header><nav aria-label="Breadcrumb">${links}</nav></header>
        <main>${body}</main>
        <footer>
          Written by schemachain. For programs: <a href="${href(address, addresses.index)}">index.json</a>
        </footer>
      </body>
    </html> `.text;
}

export type Tone = "good" | "bad" | "wary" | "plain" | "accent";

export function badge(text: string, tone: Tone = "plain"): Html {
  return html`<span class="badge ${tone}">${text}</span> `;
}

export function statusesOf({ isCurrent, isDraft, isDeprecated }: CatalogVersion): [text: string, tone: Tone][] {
  const all = [
    [isCurrent, "current", "accent"],
    [isDraft, "draft", "plain"],
    [isDeprecated, "deprecated", "wary"],
  ] as const;
  return all.flatMap(([applies, text, tone]) => (applies ? [[text, tone]] : []));
}

export function statusBadges(version: CatalogVersion): Content {
  return statusesOf(version).map(([text, tone]) => badge(text, tone));
}

export function toneOf({ verdict, undeclaredOnly }: Compatibility): Tone {
  return verdict === "compatible" ? "good" : verdict === "unknown" || undeclaredOnly ? "wary" : "bad";
}

export function verdictBadge(result: Compatibility): Html {
  return badge(result.undeclaredOnly ? "breaking in theory" : result.verdict, toneOf(result));
}

export function prose(text: unknown): Content {
  return typeof text === "string" && html`<p class="prose">${text}</p>`;
}

export function code(text: string): Html {
  return html`<pre tabindex="0"><code>${text.trimEnd()}</code></pre>`;
}
