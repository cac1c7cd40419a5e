import { fullFormats } from "ajv-formats/dist/formats.js";

/** The formats that are asserted. */
export const formats = fullFormats;

export function isKnownFormat(name: unknown): boolean {
  return typeof name === "string" && Object.hasOwn(formats, name);
}
