import { SchemachainError, messageOf, type Failure } from "../../engine/errors/error.js";
import { decodeAs } from "../../engine/json/encoding.js";
import { NotatedDocument } from "../../notations/notation.js";
import type { Notated, Section } from "../../stores/file-forms/piece.js";
import { findInside, type Found } from "../../stores/file-forms/wrappers/find-inside.js";
import type { JobDocuments } from "./job-documents.js";
import type { Keys } from "./keys.js";
import { LARGEST_SAMPLE, Outcome, type Result, type Setup } from "./protocol.js";

/** A JSONC file or a YAML document. Without `at` it is one of the job's documents, and with it any number. */
interface Text extends Section {
  read?: { before: string; document: NotatedDocument };
  /** The job's documents in it that have changed, with their new JSON. */
  changes: [index: number, json: string, traced: unknown][];
  unreadable?: Error;
  after?: string;
  failure?: Failure;
}

interface Placed {
  text: Text;
  found?: Found;
}

/** Gives the engine JSON, and edits what comes back into the file's own text. */
export class NotatedDocuments implements JobDocuments {
  readonly keys: Keys;
  private readonly texts: Text[];
  private readonly documents: Placed[];
  private readonly misses: string[] = [];
  private readonly lists = new Set<number>();

  constructor(
    private readonly input: Notated & { file: string },
    private readonly setup: Setup,
  ) {
    this.texts = input.sections.map((section) => ({ ...section, changes: [] }));
    this.documents = this.texts.flatMap((text) => this.documentsIn(text));
    const places = this.documents.map(({ text, found }) => text.place + (found ? `#${found.pointer}` : ""));
    this.keys = { names: places.map((place) => input.file + place) };
  }

  get length(): number {
    return this.documents.length;
  }

  text(index: number): string | undefined {
    const { text, found } = this.documents[index] as Placed;
    if (text.unreadable) throw text.unreadable;
    const { json } = this.read(text).document;
    if (found) return json?.slice(found.start, found.end);
    if (/^\s*\[/.test(json ?? "")) this.lists.add(index);
    return json;
  }

  withTracers(index: number, result: string): string | undefined {
    const { text, found } = this.documents[index] as Placed;
    return this.read(text).document.withTracers(found?.pointer ?? "", result);
  }

  put(index: number, _outcome: number, json: string | undefined, traced?: unknown): void {
    const { text } = this.documents[index] as Placed;
    if (json !== undefined) text.changes.push([index, json, traced]);
    if (this.documents[index + 1]?.text !== text) this.write(text);
  }

  finish(result: Result): Partial<Result> {
    for (const text of this.texts) this.amend(result, text);
    for (const index of this.lists) {
      const { failure } = result.remarks.get(index) ?? {};
      if (failure?.code.startsWith("NO_") || failure?.code === "INVALID_INPUT")
        failure.message += " If the items of this list are the documents, add --at '/*'.";
    }
    return { keys: this.keys, misses: this.misses, ...(this.setup.output !== "none" && this.join(result)) };
  }

  private documentsIn(text: Text): Placed[] {
    const { at } = this.input;
    if (at === undefined) return [{ text }];
    try {
      const { found, misses } = findInside(this.read(text).document.json ?? "null", at);
      for (const pointer of misses) this.misses.push(text.place + (pointer && `#${pointer}`));
      return found.map((it) => ({ text, found: it }));
    } catch (error) {
      text.unreadable = error as Error;
      return [{ text }];
    }
  }

  private read(text: Text): NonNullable<Text["read"]> {
    if (text.read) return text.read;
    const before = decodeAs(this.input.bytes.subarray(text.start, text.end), "utf-8");
    const options = { maxDepth: this.setup.open.maxDepth, firstLine: text.line };
    return (text.read = { before, document: new NotatedDocument(this.input.notation, before, options) });
  }

  private write(text: Text): void {
    if (text.changes.length === 0 || text.after !== undefined || text.failure) return;
    const { document } = this.read(text);
    const old = document.json ?? "";
    let [json, done] = ["", 0];
    const traces = new Map<string, unknown>();
    for (const [index, changed, traced] of text.changes) {
      const { start = 0, end = old.length, pointer = "" } = this.documents[index]?.found ?? {};
      traces.set(pointer, traced);
      json += old.slice(done, start) + changed;
      done = end;
    }
    try {
      text.after = document.write(json + old.slice(done), traces);
    } catch (thrown) {
      const code = thrown instanceof RangeError ? "TOO_LARGE" : "INVALID_OUTPUT";
      const error =
        thrown instanceof SchemachainError
          ? thrown
          : new SchemachainError(code, `The result cannot be written: ${messageOf(thrown)}.`);
      const message = `Nothing in this ${this.input.notation.toUpperCase()} text was changed. ${error.message}`;
      text.failure = this.input.at === undefined ? error.toJSON() : { code: error.code, message };
    }
  }

  /** Only once a text is written is it known what became of the documents in it. */
  private amend({ outcomes, remarks }: Result, text: Text): void {
    this.write(text);
    const { changes, failure, after = "", read } = text;
    for (const [index] of changes) {
      const remark = remarks.get(index);
      if (failure) remarks.set(index, { failure, watched: remark?.watched });
      if (failure || after === read?.before) outcomes[index] = failure ? Outcome.failed : Outcome.unchanged;
      if (!remark?.sample || !read) continue;
      const isShown = outcomes[index] === Outcome.changed && after.length <= LARGEST_SAMPLE;
      remark.sample = isShown ? { ...remark.sample, before: read.before, after, isNotated: true } : undefined;
    }
  }

  private join({ outcomes }: Result): Pick<Result, "bytes" | "rejected"> {
    const { bytes } = this.input;
    const [kept, rejected]: [Uint8Array[], Uint8Array[]] = [[], []];
    let done = 0;
    this.texts.forEach(({ start, end, after }, index) => {
      // With `at`, there are no rejects.
      const isRejected = this.setup.output === "split" && outcomes[index] === Outcome.failed;
      kept.push(bytes.subarray(done, start));
      (isRejected ? rejected : kept).push(after === undefined ? bytes.subarray(start, end) : Buffer.from(after));
      done = end;
    });
    // Copies, since a small Buffer is a view of a pool that must not be handed to another thread.
    const own = (parts: Uint8Array[]): Uint8Array => new Uint8Array(Buffer.concat(parts));
    return { bytes: own([...kept, bytes.subarray(done)]), rejected: own(rejected) };
  }
}
