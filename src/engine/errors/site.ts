import type { Failure } from "./error.js";

/** The file and line at which a step threw: its own code, rather than a package that it called. */
export function siteOf({ stack = "" }: Pick<Failure, "stack">): string | undefined {
  const places = [...stack.matchAll(/^\s+at (?:.*? \((.+:\d+):\d+\)|(?:async )?(.+:\d+):\d+)$/gm)].map(
    ([, named, bare]) => named ?? bare ?? "",
  );
  return places.find((place) => !place.includes("node_modules")) ?? places[0];
}

/** A failure's message for people, with the place at which its step threw. */
export function withSite(failure: Pick<Failure, "message" | "stack">): string {
  const site = siteOf(failure);
  return site === undefined ? failure.message : `${failure.message} Thrown at ${site}.`;
}
