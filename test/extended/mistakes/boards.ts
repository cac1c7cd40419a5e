import { count, flag, list, open, text, type Random, type Workload } from "./repository.js";

const panel = { $ref: "#/definitions/panel" };
const percent = { type: "integer", minimum: 0, maximum: 100 };
const kind = (name: string, properties: object, required: string[] = []) =>
  open({ type: { const: name }, ...properties }, ["type", ...required]);

function panelOf(random: Random, depth: number): object {
  const { below, pick, some, maybe } = random;
  const title = `${pick(["Latency", "Errors", "Queue depth", "Über uns"])} ${below(900)}`;
  if (depth < 2 && below(4) === 0) return { type: "row", title, panels: some(3, () => panelOf(random, depth + 1)) };
  if (below(3) === 0) return { type: "text", title, content: `See runbook ${below(500)}.` };
  return {
    type: "graph",
    title,
    query: `rate(job_${below(900)})`,
    fill: maybe(below(11) * 10),
    w: 200 + below(800),
    h: 100 + below(400),
    legend: maybe(below(2) === 0),
  };
}

/** A recursive union, and a map. */
export const boards: Workload = {
  name: "boards",
  before: {
    definitions: {
      panel: {
        oneOf: [
          kind("graph", { title: text, query: text, fill: percent, w: count, h: count, legend: flag }, ["query"]),
          kind("text", { title: text, content: text }),
          kind("row", { title: text, panels: list(panel) }, ["panels"]),
        ],
      },
    },
    ...open(
      {
        panels: list(panel),
        variables: { type: "object", additionalProperties: open({ value: text, hidden: flag }, ["value"]) },
        refreshMinutes: count,
        tags: list(text),
      },
      ["panels"],
    ),
  },
  after: {
    definitions: {
      panel: {
        oneOf: [
          kind("chart", {
            heading: text,
            queries: list(text),
            fill: { type: "number" },
            size: open({ width: count, height: count }),
            legend: flag,
          }),
          kind("text", { heading: text, markdown: text }),
          kind("row", { heading: text, panels: list(panel) }, ["panels"]),
        ],
      },
    },
    ...open(
      {
        panels: list(panel),
        variables: list(open({ name: text, value: text, visible: flag }, ["name", "value"])),
        refreshSeconds: { type: "integer" },
        tags: list(text),
      },
      ["panels"],
    ),
  },
  step: `
    export const consumes = ["/panels", "/variables/*/hidden", "/refreshMinutes"];
    function upgrade({ title, ...panel }) {
      const named = { ...panel, heading: title };
      if (panel.type === "row") return { ...named, panels: panel.panels.map(upgrade) };
      if (panel.type === "text") {
        const { content, ...rest } = named;
        return { ...rest, markdown: content };
      }
      const { query, w, h, fill, ...rest } = named;
      return { ...rest, type: "chart", queries: [query], size: { width: w, height: h }, fill: fill === undefined ? fill : fill / 100 };
    }
    export default ({ refreshMinutes, variables, ...board }) => ({
      ...board,
      panels: board.panels.map(upgrade),
      variables: variables && Object.entries(variables).map(([name, { hidden, ...rest }]) => ({ ...rest, name, visible: !hidden })),
      refreshSeconds: refreshMinutes === undefined ? undefined : refreshMinutes * 60,
    });`,
  document: (random) => {
    const { below, pick, some, maybe } = random;
    const variable = (at: number) => [
      `${pick(["env", "Region", "host"])}${at}`,
      { value: `v${below(9000)}`, hidden: maybe(below(3) === 0) },
    ];
    return {
      panels: some(4, () => panelOf(random, 0)),
      variables: maybe(Object.fromEntries(some(3, variable))),
      refreshMinutes: maybe(pick([1, 5, 15, 60])),
      tags: some(3, () => pick(["prod", "db", "web", "Legacy", "on call"])),
    };
  },
  mistakes: [
    ["rows not entered", "panel.panels.map(upgrade)", "panel.panels"],
    [
      "rows entered one level only",
      "panel.panels.map(upgrade)",
      'panel.panels.map((it) => (it.type === "row" ? it : upgrade(it)))',
    ],
    ["a row's panels lost", "panel.panels.map(upgrade)", "[]"],
    ["one branch not renamed", "return { ...rest, markdown: content };", "return named;"],
    ["another branch's name used", "markdown: content", "queries: content && [content]"],
    ["the old title kept too", "{ ...panel, heading: title }", "{ ...panel, title, heading: title }"],
    ["an empty title dropped", "heading: title }", "heading: title || undefined }"],
    ["width and height swapped", "width: w, height: h", "width: h, height: w"],
    ["the width used twice", "width: w, height: h", "width: w, height: w"],
    ["a query split at commas", "queries: [query]", 'queries: query.split(",")'],
    ["a flag forgotten", "const { query, w, h, fill, ...rest }", "const { query, w, h, fill, legend, ...rest }"],
    ["a wrong divisor", "fill / 100", "fill / 10"],
    ["a fraction rounded away", "fill / 100", "Math.round(fill / 100)"],
    ["a fill of 0 replaced", "fill === undefined ? fill : fill / 100", "fill ? fill / 100 : 0.1"],
    [
      "empty rows filtered out",
      "board.panels.map(upgrade)",
      "board.panels.filter((it) => it.panels?.length !== 0).map(upgrade)",
    ],
    [
      "panels grouped by type",
      "board.panels.map(upgrade)",
      "board.panels.map(upgrade).sort((a, b) => (a.type < b.type ? -1 : 1))",
    ],
    ["a flag not inverted", "visible: !hidden", "visible: hidden"],
    [
      "a variable's index as its name",
      ".map(([name, { hidden, ...rest }]) => ({ ...rest, name,",
      ".map(([, { hidden, ...rest }], at) => ({ ...rest, name: String(at),",
    ],
    [
      "hidden variables left out",
      "Object.entries(variables).map",
      "Object.entries(variables).filter(([, it]) => !it.hidden).map",
    ],
    ["minutes made milliseconds", "refreshMinutes * 60", "refreshMinutes * 60_000"],
    [
      "tags sorted by locale",
      "      ...board,\n",
      "      ...board, tags: board.tags?.sort((a, b) => a.localeCompare(b)),\n",
    ],
    ["repeated tags dropped", "      ...board,\n", "      ...board, tags: board.tags && [...new Set(board.tags)],\n"],
  ],
};
