import path from "node:path";
import { keyInFile } from "../../stores/file-forms/forms.js";
import type { Form } from "../../stores/file-forms/piece.js";

/** What reports call the documents of a job: each by name, perhaps in a folder, or by their place in a file from `first` on. */
export type Keys = { names: string[]; folder?: string } | { file: string; form: Form; first: number };

export function keyAt(keys: Keys, index: number): string {
  if ("file" in keys) return keyInFile(keys.file, keys.form, keys.first + index);
  const name = keys.names[index] ?? "";
  return keys.folder === undefined ? name : path.join(keys.folder, name);
}
