import { holdsOne, keyInFile } from "../../stores/file-forms/forms.js";
import type { Packer } from "../../stores/file-forms/packer.js";
import type { Form, Piece, Texts } from "../../stores/file-forms/piece.js";
import { tooLarge } from "../../stores/file-forms/too-large.js";
import { CHUNK_SIZE } from "../../system/atomic-files/read-chunks.js";
import { inOrder } from "../in-order.js";
import type { Session } from "../session.js";
import { keyAt } from "../threads/keys.js";
import { Outcome, type Input, type Result, type VersionColumn } from "../threads/protocol.js";

export interface Copies {
  kept?: Packer;
  /** Takes the documents that fail, which otherwise stay in `kept`. */
  rejected?: Packer;
}

export interface Handling {
  /** The version column of a row that holds the file, and what its documents need to have written there. */
  row?: { column: VersionColumn; newVersions: Set<string | number> };
  /** Its documents pass into the copy without being looked at. */
  isLeft?: boolean;
}

/** A piece with the number of lines or items before it, and its job if it holds documents. */
interface Placed {
  piece: Piece;
  position: number;
  input: Input | undefined;
}

/** The documents of one file on their way through the threads and into their copies, in order and in bounded memory. */
export class Flow {
  /** How many lines or items have been read. */
  private position = 0;

  constructor(
    private readonly session: Session,
    private readonly name: string,
    private readonly form: Form,
    private readonly copies: Copies,
    private readonly handling: Handling = {},
  ) {}

  /** Once the run has reached a limit, the rest passes into the copy untouched. */
  async pour(pieces: AsyncIterable<Piece>): Promise<void> {
    const { session, copies } = this;
    const start = ({ input }: Placed) => (input && !session.stopped ? session.start(input) : undefined);
    const weight = ({ piece }: Placed): number => Math.max(1, Math.floor(piece.bytes.length / (16 * CHUNK_SIZE)));
    const started = inOrder(this.place(pieces), session.window, start, weight);
    let diverting = false;
    for await (const [{ piece, position, input }, ahead] of started) {
      session.options.signal?.throwIfAborted();
      if (session.stopped && !copies.kept) return;
      const result = input && ahead && !session.stopped ? await session.within(input, ahead) : undefined;
      if (piece.kind === "frame") {
        await copies.kept?.frame(piece.bytes);
        await copies.rejected?.frame(piece.bytes);
      } else if (piece.kind === "oversized") {
        if (piece.first) diverting = this.refuse(position);
        // Nothing else is in the file, and only a copy needs the rest of it.
        if (holdsOne(this.form) && session.options.out === undefined) return;
        const copy = (diverting ? copies.rejected : undefined) ?? copies.kept;
        await (piece.first ? copy?.documents(piece.bytes) : copy?.joined(piece.bytes));
      } else if (piece.kind === "texts") await this.join(piece, result);
      else {
        await copies.kept?.documents(result?.bytes ?? piece.bytes);
        if (result?.rejected) await copies.rejected?.documents(result.rejected);
      }
      if (!input || !result) continue;
      for (const place of result.misses ?? []) session.tally.unread.add("nothing at", this.name + place);
      for (const version of result.newVersions?.values() ?? []) this.handling.row?.newVersions.add(version);
      session.count(result, (index) => keyAt(result.keys ?? input.keys, index));
      await session.pace();
    }
  }

  private async *place(pieces: AsyncIterable<Piece>): AsyncGenerator<Placed> {
    for await (const piece of pieces) {
      const { position } = this;
      if (piece.kind === "lines") this.position += piece.count;
      else if (piece.kind === "items") this.position += piece.spans.length / 2;
      else if (piece.kind === "notated") this.position += piece.sections.length;
      else if (piece.kind === "oversized" && piece.first) this.position++;
      const { row, isLeft } = this.handling;
      const input = isLeft ? undefined : this.inputOf(piece, position);
      yield { piece, position, input: input && row ? { ...input, column: row.column } : input };
    }
  }

  private inputOf(piece: Piece, first: number): Input | undefined {
    if (piece.kind === "frame" || piece.kind === "oversized") return undefined;
    if (piece.kind === "notated") return { ...piece, file: this.name, keys: { names: [] } };
    if (piece.kind !== "texts") return { ...piece, keys: { file: this.name, form: this.form, first } };
    const { documents } = piece;
    const unreadable = documents.flatMap(({ error }, index) => (error ? [[index, error.toJSON()] as const] : []));
    return {
      kind: "values",
      bodies: documents.map(({ text }) => text),
      keys: { names: documents.map(({ place }) => this.name + place) },
      unreadable: new Map(unreadable),
    };
  }

  private async join(piece: Texts, result: Result | undefined): Promise<void> {
    const { kept, rejected } = this.copies;
    const joined = piece.join({
      changed: (index) => result?.bodies?.[index] as string | undefined,
      isRejected: (index) => rejected !== undefined && result?.outcomes[index] === Outcome.failed,
    });
    if (result) for (const place of piece.misses ?? []) this.session.tally.unread.add("nothing at", this.name + place);
    await kept?.joined(joined.kept);
    if (joined.rejected) await rejected?.joined(joined.rejected);
  }

  private refuse(position: number): boolean {
    if (this.session.stopped || this.handling.isLeft) return false;
    this.session.fail(keyInFile(this.name, this.form, position), tooLarge(this.session.maxSize));
    return true;
  }
}
