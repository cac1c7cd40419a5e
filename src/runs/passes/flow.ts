import type { Packer } from "../../stores/file-forms/packer.js";
import type { Piece } from "../../stores/file-forms/piece.js";
import type { Unpacked } from "../../stores/file-forms/unpack.js";
import { CHUNK_SIZE } from "../../system/atomic-files/read-chunks.js";
import { inOrder } from "../in-order.js";
import type { Session } from "../session.js";
import type { Input, Result } from "../threads/protocol.js";
import { tooLarge } from "../threads/job-documents.js";

export interface Copies {
  kept?: Packer;
  /** Takes the documents that fail, which otherwise stay in `kept`. */
  rejected?: Packer;
}

type Workable = Exclude<Input, { kind: "values" }>;

function isWorkable(piece: Piece): piece is Workable {
  return piece.kind !== "frame" && piece.kind !== "oversized";
}

/** The documents of one file on their way through the threads and into their copies, in order and in bounded memory. */
export class Flow {
  /** How many lines or items have gone by. */
  private position = 0;

  constructor(
    private readonly session: Session,
    private readonly name: string,
    private readonly form: Unpacked["form"],
    private readonly copies: Copies,
  ) {}

  /** Once the run has reached a limit, the rest passes into the copy untouched. */
  async pour(pieces: AsyncIterable<Piece>): Promise<void> {
    const { session, copies } = this;
    const start = (piece: Piece) => (isWorkable(piece) && !session.stopped ? session.start(piece) : undefined);
    const weight = (piece: Piece): number => Math.max(1, Math.floor(piece.bytes.length / (16 * CHUNK_SIZE)));
    let diverting = false;
    for await (const [piece, ahead] of inOrder(pieces, session.window, start, weight)) {
      session.options.signal?.throwIfAborted();
      if (session.stopped && !copies.kept) return;
      if (piece.kind === "frame") {
        await copies.kept?.frame(piece.bytes);
        await copies.rejected?.frame(piece.bytes);
      } else if (piece.kind === "oversized") {
        if (piece.first) diverting = this.refuse();
        // Nothing else is in the file, and only a copy needs the rest of it.
        if (this.form === "single" && session.options.out === undefined) return;
        await ((diverting ? copies.rejected : undefined) ?? copies.kept)?.documents(piece.bytes);
      } else if (ahead && !session.stopped) await this.take(await session.within(piece, ahead));
      else await copies.kept?.documents(piece.bytes);
    }
  }

  private async take(result: Result): Promise<void> {
    const first = this.position;
    this.position += result.outcomes.length;
    this.session.count(result, (index) => this.keyAt(first + index));
    if (result.bytes) await this.copies.kept?.documents(result.bytes);
    if (result.rejected) await this.copies.rejected?.documents(result.rejected);
    await this.session.pace();
  }

  private refuse(): boolean {
    if (this.session.stopped) return false;
    this.session.fail(this.keyAt(this.position++), tooLarge(this.session.maxSize));
    return true;
  }

  /** Lines count from 1, as editors do, and items from 0, as code does. */
  private keyAt(position: number): string {
    if (this.form === "single") return this.name;
    return this.form === "lines" ? `${this.name}:${position + 1}` : `${this.name}[${position}]`;
  }
}
