import { codeOf } from "../engine/errors/error.js";

const PASSING = new Set([
  "EAI_AGAIN",
  "ECONNABORTED",
  "ECONNREFUSED",
  "ECONNRESET",
  "EHOSTUNREACH",
  "ENETDOWN",
  "ENETUNREACH",
  "EPIPE",
  "ETIMEDOUT",
]);

/** Whether a connection failed in a way that may pass. */
export function isNetworkFault(error: unknown): boolean {
  return PASSING.has(codeOf(error) ?? "");
}
