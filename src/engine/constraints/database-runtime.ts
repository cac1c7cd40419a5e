import { runtime as forJson } from "../chain/runtime.js";
import { fingerprint } from "./fingerprint.js";
import { same } from "./same.js";

/** What the validators call in a bundle that has a database. To JSON, all Dates are alike, and so are all Blobs. */
export const runtime = {
  ...forJson,

  firstRepeat(items: unknown[]): number {
    const first = forJson.firstRepeat(items);
    if (first < 0) return first;
    const seen = new Map<string, unknown[]>();
    return items.findIndex((item, index) => {
      const print = fingerprint(item);
      const alike = seen.get(print) ?? [];
      seen.set(print, [...alike, item]);
      return index >= first && alike.some((earlier) => same(earlier, item));
    });
  },
};
