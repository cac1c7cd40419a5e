import { SchemachainError } from "../../engine/errors/error.js";
import { holdsOne } from "../../stores/file-forms/forms.js";
import { Packer } from "../../stores/file-forms/packer.js";
import type { Bytes } from "../../stores/file-forms/piece.js";
import { unpack } from "../../stores/file-forms/unpack.js";
import type { Stored } from "../../stores/store.js";
import type { Writer } from "../../stores/writer.js";
import { toBytes } from "../../system/atomic-files/bytes.js";
import { Flow, type Handling } from "./flow.js";
import type { Verdict } from "../journal/already-written.js";
import type { Output } from "../outputs/outputs.js";
import { slices } from "./slices.js";
import type { Session } from "../session.js";

/** Where results go: back into the source through `writer`, into copies, or nowhere. */
export interface Destination {
  writer?: Writer;
  out?: Output;
  rejects?: Output;
}

/** A file, a stream, or a stored value that may hold many documents. */
export interface Container extends Handling {
  key: string;
  /** What reports call it. */
  name: string;
  /** False for a stream, which can be read only once and has no name to tell its form by. */
  rereadable: boolean;
  size?: number;
  read(): Bytes;
}

export function containerOf({ key, body }: Stored): Container {
  return { key, name: key, rereadable: true, read: () => slices([toBytes(body)]) };
}

/** Whether an error says that a file as a whole is not what it should be. */
function isDamage(error: unknown): error is SchemachainError {
  return error instanceof SchemachainError && error.code === "BAD_JSON";
}

/** What was read of a stream is gone, so any copy would lack documents that exist nowhere else. */
function cannotBeCopied(name: string, cause: SchemachainError): SchemachainError {
  const advice =
    "No output file was made, and what went to a stream is incomplete. Save the input to a file, and name that.";
  const message = `${name} is damaged as a whole, and cannot be read again: ${cause.message} ${advice}`;
  return new SchemachainError("BAD_SOURCE", message, { cause });
}

/** Runs the task on a file's documents, and writes the copies if there are any. A damaged file is copied as it is. */
export async function copyFile(session: Session, container: Container, { out, rejects }: Destination): Promise<void> {
  const { key, name, rereadable } = container;
  const [kept, rejected] = [out?.open(key), rejects?.open(key)];
  const forget = session.mark();
  try {
    const file = await unpack(container.read(), session.unpacking(rereadable ? key : undefined, container.size));
    const copies = {
      kept: kept && new Packer(kept, { ...file, gzip: out?.gzip ?? file.gzip }),
      rejected: rejected && new Packer(rejected, { ...file, gzip: rejects?.gzip ?? file.gzip }),
    };
    await new Flow(session, name, file.form, copies, container).pour(file.pieces);
    await copies.kept?.end();
    await copies.rejected?.end();
    // The rejects are safe before the copy that lacks them appears.
    if (copies.rejected?.hasDocuments) await rejected?.commit();
    else rejected?.restart();
    const mayBeEmpty = file.form === "yaml" ? !copies.rejected?.hasDocuments : !holdsOne(file.form);
    if (mayBeEmpty || copies.kept?.hasDocuments || !rejected) await kept?.commit();
  } catch (error) {
    if (!isDamage(error)) throw error;
    if (!rereadable && (out ?? rejects)) throw cannotBeCopied(name, error);
    const again = rereadable && kept?.restart() !== false && rejected?.restart() !== false;
    if (again) forget();
    session.fail(name, error);
    const target = again ? (rejected ?? kept) : undefined;
    if (target) for await (const bytes of container.read()) await target.write(bytes);
    for (const done of again ? [target] : [rejected, kept]) await done?.commit();
  } finally {
    kept?.discard();
    rejected?.discard();
  }
}

/** Counts a file or value that `--from` must not step again, and copies it as it is if there is a copy. */
export async function leaveFile(
  session: Session,
  container: Container,
  verdict: Verdict,
  destination: Destination,
): Promise<void> {
  session.leave(container.name, verdict);
  const out = outputFor(verdict, destination);
  if (out) await copyFile(session, { ...container, isLeft: true }, { out });
}

export function outputFor(verdict: Verdict, { out, rejects }: Destination): Output | undefined {
  return verdict instanceof Error ? (rejects ?? out) : out;
}
