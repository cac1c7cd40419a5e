import { sorted, type Members } from "./members.js";
import { upgradeOutput, type Output } from "./outputs.js";
import { joined, withLineBreaks, type Text } from "./text.js";

type Cell = { metadata?: Members } & (
  | { cell_type: "markdown" | "html" | "raw"; source: Text }
  | { cell_type: "heading"; source: Text; level: number }
  | { cell_type: "code"; input?: Text; outputs: Output[]; collapsed?: boolean; prompt_number?: number | null }
);

interface Notebook {
  metadata: Members;
  nbformat: number;
  nbformat_minor: number;
  worksheets: { cells: Cell[]; metadata?: Members }[];
}

export const consumes = [
  "/metadata/name",
  "/metadata/signature",
  "/orig_nbformat",
  "/orig_nbformat_minor",
  "/worksheets/*/cells/*/cell_type",
  "/worksheets/*/cells/*/language",
  "/worksheets/*/cells/*/level",
  "/worksheets/*/cells/*/outputs/*/output_type",
  "/worksheets/*/cells/*/outputs/*/json",
];

/** Format 4 has no name for either, and its metadata may hold anything. */
export const intended = { leftover: ["/metadata/kernel_info"], undeclared: ["/metadata/worksheet_metadata"] };

/** The schema sets no limit, and Markdown shows nothing past six hashes as a heading. */
const DEEPEST_HEADING = 100;

export default function upgrade({ metadata, nbformat, nbformat_minor, worksheets }: Notebook): Members {
  delete metadata.name;
  delete metadata.signature;
  // Format 4 has no place for these. Jupyter's own converter drops them.
  const notes = worksheets.map((worksheet) => worksheet.metadata ?? {});
  if (notes.some((note) => Object.keys(note).length > 0)) metadata.worksheet_metadata = notes;
  return { cells: worksheets.flatMap(({ cells }) => cells.map(upgradeCell)), metadata, nbformat, nbformat_minor };
}

function upgradeCell(cell: Cell): Members {
  const { metadata = {} } = cell;
  if (cell.cell_type === "code") {
    const { collapsed, input = "", outputs, prompt_number = null } = cell;
    return {
      cell_type: "code",
      execution_count: prompt_number,
      metadata: collapsed === undefined ? metadata : sorted({ ...metadata, collapsed }),
      outputs: outputs.map(upgradeOutput),
      source: withLineBreaks(input),
    };
  }
  const source = cell.cell_type === "heading" ? heading(cell.level, cell.source) : withLineBreaks(cell.source);
  return { cell_type: cell.cell_type === "raw" ? "raw" : "markdown", metadata, source };
}

function heading(level: number, source: Text): string {
  const lines = joined(source).split(/\r\n|[\n\r\v\f\x85\u2028\u2029]/);
  if (lines.at(-1) === "") lines.pop();
  return `${"#".repeat(Math.min(level, DEEPEST_HEADING))} ${lines.join(" ")}`;
}
