import { fullFormats } from "ajv-formats/dist/formats.js";

/** The formats that are asserted. */
export const formats = fullFormats;

export function isKnownFormat(name: unknown): boolean {
  return typeof name === "string" && Object.hasOwn(formats, name);
}

/** Any text has a format that is not known, or that is one of numbers. */
export function hasFormat(name: string, text: string): boolean {
  const format = isKnownFormat(name) ? formats[name as keyof typeof formats] : true;
  const isDefinition = typeof format === "object" && !(format instanceof RegExp);
  const test = isDefinition ? format.type === "number" || format.validate : format;
  return test instanceof RegExp ? test.test(text) : typeof test !== "function" || test(text as never) === true;
}
