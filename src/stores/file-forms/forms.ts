import type { Bytes, Form, Piece, SplitOptions } from "./piece.js";
import { splitArray } from "./split-array.js";
import { splitConcatenated } from "./split-concatenated.js";
import { splitLines, splitSingle } from "./split-lines.js";
import { splitJsonc, splitYaml } from "./split-notated.js";

interface FileForm {
  /** Cuts UTF-8 text at the borders of its documents. */
  split(input: Bytes, options: SplitOptions): AsyncGenerator<Piece>;
  /** The names that stand for this form. */
  named?: RegExp;
}

export const FORMS: Record<Form, FileForm> = {
  json: { split: splitSingle },
  array: { split: splitArray },
  lines: { split: splitLines, named: /\.(?:ndjson|jsonl)(?:\.gz)?$/i },
  concatenated: { split: splitConcatenated },
  jsonc: { split: splitJsonc, named: /\.jsonc(?:\.gz)?$/i },
  yaml: { split: splitYaml, named: /\.ya?ml(?:\.gz)?$/i },
};

const NAMED = Object.entries(FORMS).filter(([, { named }]) => named) as [Form, Required<FileForm>][];

export function formOfName(name: string): Form | undefined {
  return NAMED.find(([, { named }]) => named.test(name))?.[0];
}

export function holdsOne(form: Form): boolean {
  return form === "json" || form === "jsonc";
}

/** The key of a file's value. Lines count from 1, as editors do, and all else from 0, as code does. */
export function keyInFile(name: string, form: Form, position: number): string {
  return holdsOne(form) ? name : form === "lines" ? `${name}:${position + 1}` : `${name}[${position}]`;
}
