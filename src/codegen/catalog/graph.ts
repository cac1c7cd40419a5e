import { addresses, href } from "./addresses.js";
import { html, type Html } from "./html.js";
import { statusesOf, toneOf } from "./layout.js";
import type { CatalogType, CatalogVersion } from "./model.js";

const ROW = 48;
const LANE = 24;
const MARGIN = 14;
/** Generous widths of a character, since nothing can be measured here. */
const [LABEL_WIDTH, STATUS_WIDTH] = [9.8, 7.5];

interface Node {
  version: CatalogVersion;
  row: number;
  lane: number;
  /** The lane in which the line to each previous version runs. */
  lines: number[];
}

const x = (lane: number): number => MARGIN + lane * LANE;
const y = (row: number): number => ROW / 2 + row * ROW;

/** Newest first, a row each. A lane is kept free from a version down to the one that it follows. */
function arrange(versions: CatalogVersion[]): Node[] {
  const awaited: (string | undefined)[] = [];
  const freeLane = (): number => [...awaited, undefined].indexOf(undefined);
  return versions.toReversed().map((version, row) => {
    const lane = awaited.includes(version.label) ? awaited.indexOf(version.label) : freeLane();
    awaited.forEach((label, index) => (awaited[index] = label === version.label ? undefined : label));
    const lines = version.previous.map((label, index) => {
      const line = index === 0 ? lane : freeLane();
      awaited[line] = label;
      return line;
    });
    return { version, row, lane, lines };
  });
}

function line(from: Node, lane: number, to: Node): string {
  const bend = (start: number, end: number, top: number, bottom: number): string =>
    `C${x(start)} ${(top + bottom) / 2} ${x(end)} ${(top + bottom) / 2} ${x(end)} ${bottom}`;
  const [top, bottom] = [y(from.row), y(to.row)];
  if (to.row - from.row === 1) return `M${x(from.lane)} ${top}${bend(from.lane, to.lane, top, bottom)}`;
  return `M${x(from.lane)} ${top}${bend(from.lane, lane, top, top + ROW)}V${bottom - ROW}${bend(lane, to.lane, bottom - ROW, bottom)}`;
}

/** The versions of a type as a drawing that grows downwards, and so fits a phone. */
export function graph(type: CatalogType): Html {
  const nodes = arrange(type.versions);
  const labelsAt = x(Math.max(0, ...nodes.flatMap(({ lane, lines }) => [lane, ...lines]))) + 22;
  const status = (version: CatalogVersion): string =>
    statusesOf(version)
      .map(([text]) => text)
      .join(" ");
  const widths = type.versions.map((it) => it.label.length * LABEL_WIDTH + status(it).length * STATUS_WIDTH + 24);
  const edges = nodes.flatMap((node) =>
    node.version.diffs.map(({ from, backward }, index) => {
      const earlier = nodes.find(({ version }) => version.label === from) ?? node;
      return html`<path class="edge ${toneOf(backward)}" d="${line(node, node.lines[index] ?? 0, earlier)}">
        <title>${from} to ${node.version.label}: backward ${backward.verdict}</title>
      </path>`;
    }),
  );
  const stops = nodes.map(({ version, row, lane }) => {
    const notes = statusesOf(version).map(([text, tone]) => html` <tspan class="note ${tone}">${text}</tspan>`);
    return html`<a
      class="stop ${status(version)}"
      href="${href(addresses.type(type.name), addresses.version(type.name, version.label))}"
    >
      <circle cx="${x(lane)}" cy="${y(row)}" r="${version.isCurrent ? 8 : 6}" />
      <text x="${labelsAt}" y="${y(row) + 5}"><tspan class="label">${version.label}</tspan>${notes}</text>
    </a>`;
  });
  const size = html`width="${Math.ceil(labelsAt + Math.max(0, ...widths))}" height="${nodes.length * ROW}"`;
  return html`<figure class="card graph">
    <svg ${size} role="group" aria-label="The versions of ${type.name}, newest first">${edges}${stops}</svg>
    <figcaption>
      <span class="key good">backward compatible</span>
      <span class="key wary">breaking in theory, or unknown</span>
      <span class="key bad">breaking</span>
    </figcaption>
  </figure>`;
}
