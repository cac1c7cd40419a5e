import { attempt } from "../../engine/errors/attempt.js";
import { ArrayFinder } from "./split-array.js";

/** Whether an item of a file's array could be a document of its own. */
export type ItemTest = (item: unknown) => boolean;

/** Whether a text is one array in which no item can be a document; undefined if that takes more of it. */
export function isWholeArray(head: Buffer, ended: boolean, mayBeDocument: ItemTest): boolean | undefined {
  const finder = new ArrayFinder();
  finder.feed(head, 0);
  if (ended) finder.finish(head.length);
  if (finder.problem) return false;
  for (let index = 0; index < finder.spans.length; index += 2) {
    const item = attempt(
      () => JSON.parse(head.toString("utf8", finder.spans[index], finder.spans[index + 1])) as unknown,
    );
    if (item === undefined || mayBeDocument(item)) return false;
  }
  return ended || undefined;
}
