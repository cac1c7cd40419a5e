import { sorted, type Members } from "./members.js";

/** Ids come from positions, so that two people who upgrade one notebook get the same file. */
export default function upgrade(notebook: { cells: Members[] }): Members {
  return { ...notebook, cells: notebook.cells.map((cell, index) => sorted({ ...cell, id: `cell-${index + 1}` })) };
}
