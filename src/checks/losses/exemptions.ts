import type { Version } from "../../engine/chain/lineage.js";
import { isWithin, parsePointer } from "../../engine/json/pointer.js";
import type { Path } from "./remainder.js";

/** These are markers at any depth, since documents embed others. */
const MARKER_KEYS: readonly unknown[] = ["schemaVersion", "jsonSchemaVersions"];

/** Whether a place holds the runner's own records, and no data. */
export function isBookkeeping(path: Path, { markerPaths }: Pick<Version, "markerPaths">): boolean {
  return path.some((key) => MARKER_KEYS.includes(key)) || markerPaths.some((marker) => isWithin(path, marker));
}

/** Tells whether a place is at or below one of `pointers`, in which `*` stands for any key or index. */
export function covering(pointers: readonly string[]): (path: Path) => boolean {
  const patterns = pointers.map(parsePointer);
  return (path) => patterns.some((pattern) => isWithin(path, pattern));
}
