import { formatPointer, parsePointer } from "../../../engine/json/pointer.js";
import { parseTree, type Node } from "../../../engine/json/tree.js";

export interface Found {
  pointer: string;
  start: number;
  end: number;
}

/** Where `at` leads in a JSON text that is held whole, and the places at which its way ends early. */
export function findInside(json: string, at: string): { found: Found[]; misses: string[] } {
  const [found, misses]: [Found[], string[]] = [[], []];
  const visit = ({ children, value, start, end }: Node, [wanted, ...rest]: string[], pointer: string): void => {
    if (wanted === undefined) return void (value === null ? misses.push(pointer) : found.push({ pointer, start, end }));
    const named = (children ?? []).map((child, index) => [child.key ?? String(index), child] as const);
    const fitting = named.filter(([key]) => wanted === "*" || key === wanted);
    if (!children || (fitting.length === 0 && wanted !== "*")) misses.push(pointer);
    for (const [key, child] of fitting) visit(child, rest, pointer + formatPointer([key]));
  };
  visit(parseTree(json, Infinity), parsePointer(at), "");
  return { found, misses };
}
