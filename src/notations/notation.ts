import { attempt } from "../engine/errors/attempt.js";
import { SchemachainError } from "../engine/errors/error.js";
import { DEFAULT_MAX_DEPTH } from "../engine/json/copy.js";
import { JsonDocument } from "../engine/json/document.js";
import { equal } from "../engine/json/value.js";
import { parseJsonc } from "./jsonc/parse.js";
import type { Parsed, ReadOptions, Traces } from "./parsed.js";
import { parseYaml } from "./yaml/parse.js";

/** A way to write JSON's values that has room for comments. */
export type Notation = "jsonc" | "yaml";

export function notationOf(name: string): Notation | undefined {
  return /\.jsonc$/i.test(name) ? "jsonc" : /\.ya?ml$/i.test(name) ? "yaml" : undefined;
}

/** A document in JSONC or YAML. The engine gets it as JSON text, and never learns what it was. */
export class NotatedDocument {
  private readonly parsed: Parsed;

  constructor(
    private readonly notation: Notation,
    text: string,
    private readonly options: ReadOptions = {},
  ) {
    this.parsed = this.parse(text);
  }

  /** Undefined where the text has nothing but comments. */
  get json(): string | undefined {
    return this.parsed.json;
  }

  /**
   * The document at `pointer` as JSON, with tracers for words such as YAML's unquoted `no` that may have moved on the way
   * to `result`. What the same steps make of that shows where they went. Undefined where nothing needs showing.
   */
  withTracers(pointer: string, result: string): string | undefined {
    return this.parsed.withTracers?.(pointer, result);
  }

  /** The text, edited to say what `json` says. Throws unless it reads back as that, with every comment. */
  write(json: string, traces: Traces = new Map()): string {
    const text = this.parsed.edit(json, traces);
    const again = attempt(() => this.parse(text));
    const valueOf = (it: string): unknown => new JsonDocument(it, Infinity).value;
    if (again?.json === undefined || !equal(valueOf(again.json), valueOf(json)))
      throw this.unwritable("the edited text would not read back as the result");
    if (commentsOf(again) !== commentsOf(this.parsed)) throw this.unwritable("a comment would be lost or changed");
    return text;
  }

  private parse(text: string): Parsed {
    const { maxDepth = DEFAULT_MAX_DEPTH, firstLine = 1, plainNumbers = false } = this.options;
    return this.notation === "yaml"
      ? parseYaml(text, { maxDepth, firstLine, plainNumbers })
      : parseJsonc(text, maxDepth);
  }

  private unwritable(reason: string): SchemachainError {
    const problem = `The result cannot be written into this ${this.notation.toUpperCase()} text: ${reason}.`;
    return new SchemachainError("INVALID_OUTPUT", `${problem} Lay out what changes more plainly, or edit it by hand.`);
  }
}

/** A comment of several lines may have been indented anew. */
function commentsOf({ source }: Parsed): string {
  const comments = source.commentsIn(0, Infinity).map((it) => it.replace(/([\r\n])[ \t]+/g, "$1").trimEnd());
  return comments.sort().join("\0");
}
