import { SchemachainError } from "../../engine/errors/error.js";
import { parsePointer } from "../../engine/json/pointer.js";
import { FORMS } from "./forms.js";
import { whileEachIsALine } from "./lines.js";
import type { Bytes, Form, Piece, SplitOptions } from "./piece.js";
import { splitLines } from "./split-lines.js";
import { WrappedLines, splitWrapped } from "./wrappers/split-wrapped.js";

export type Splitter = (input: Bytes) => AsyncGenerator<Piece>;

export interface SplitterOptions extends SplitOptions {
  /** A stream has none. */
  name?: string;
  /** Neither the user nor the file's name vouches for the form. */
  isGuessed: boolean;
  /** Whether the documents that fail go to a copy of their own. */
  divides?: boolean;
}

/** What cuts one file into pieces. For lines it may be called again, with what was added to the file. */
export function splitterFor(form: Form, options: SplitterOptions): Splitter {
  const { isGuessed, at, divides = false, maxSize } = options;
  const route = at === undefined ? undefined : { path: parsePointer(at), divides };
  if (form === "lines") {
    const wrapped = route && new WrappedLines(route, maxSize);
    return (input) => {
      const lines = isGuessed
        ? whileEachIsALine(splitLines(input, options), options.name === undefined)
        : splitLines(input, options);
      return wrapped?.open(lines) ?? lines;
    };
  }
  const isNotated = form === "jsonc" || form === "yaml";
  if (isNotated && route && divides) {
    const problem = `--rejects cannot take a part out of ${form.toUpperCase()} that is read with --at`;
    throw new SchemachainError(
      "BAD_OPTION",
      `${problem}. Leave it out: what fails stays in the copy, and --failures lists it.`,
    );
  }
  if (!route || isNotated) return (input) => FORMS[form].split(input, options);
  if (form === "array") {
    // A name fits nothing in an array, so such a pointer can only be meant for each item.
    const path = isGuessed && /^(?:\*|\d+)$/.test(route.path[0] ?? "") ? route.path : ["*", ...route.path];
    return (input) => splitWrapped(input, { path, divides, top: "one array", placeOf: () => "" }, maxSize);
  }
  // A wrapper is not read to its end to guess the form, so further values may follow what was taken for the only one.
  const top = form === "concatenated" ? "any number" : isGuessed ? "one or more" : "one value";
  const placeOf = (value: number): string => (form === "json" && value === 0 ? "" : `[${value}]`);
  return (input) => splitWrapped(input, { ...route, top, placeOf }, maxSize);
}
