import { attempt } from "../../engine/errors/attempt.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { parse } from "../../engine/json/document.js";

export type KeyPart = string | number | bigint;

/** The key of a row. That of several columns is a JSON array of strings, which no value can make ambiguous. */
export function joinKey(parts: readonly KeyPart[]): string {
  return parts.length === 1 ? String(parts[0]) : JSON.stringify(parts.map(String));
}

/** The value of each column in a key. */
export function splitKey(key: string, columns: readonly { name: string }[]): string[] {
  if (columns.length === 1) return [key];
  const parts = attempt(() => parse(key));
  if (Array.isArray(parts) && parts.length === columns.length && parts.every(isKeyPart)) return parts.map(String);
  const form = JSON.stringify(columns.map(({ name }) => name));
  throw new SchemachainError("BAD_OPTION", `A key of this table is a JSON array with the values of ${form}.`);
}

export function isKeyPart(value: unknown): value is KeyPart {
  return ["string", "number", "bigint"].includes(typeof value);
}
