import { keyInFile } from "../../stores/file-forms/forms.js";
import type { Form } from "../../stores/file-forms/piece.js";

/** What reports call the documents of a job: each by name, or by their place in a file from `first` on. */
export type Keys = string[] | { file: string; form: Form; first: number };

export function keyAt(keys: Keys, index: number): string {
  return Array.isArray(keys) ? (keys[index] ?? "") : keyInFile(keys.file, keys.form, keys.first + index);
}
