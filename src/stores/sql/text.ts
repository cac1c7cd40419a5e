import { SchemachainError } from "../../engine/errors/error.js";
import { decodeAs } from "../../engine/json/encoding.js";
import type { Body } from "../store.js";

/** A body for a text column. Throws where a driver would put U+FFFD in place of what it cannot encode. */
export function textOf(body: Body): string {
  if (typeof body !== "string") return decodeAs(body, "utf-8");
  // Node 20 has this method, though the language version that we compile for does not.
  if ((body as string & { isWellFormed(): boolean }).isWellFormed()) return body;
  throw new SchemachainError("BAD_JSON", "The text holds half of a surrogate pair, which UTF-8 cannot store.");
}
