import { closeSync, openSync } from "node:fs";
import { SchemachainError, codeOf } from "../../engine/errors/error.js";
import type { FileStore } from "../../stores/files/file-store.js";
import { storeFailure } from "../../stores/store-failure.js";
import { statOf } from "../../system/atomic-files/draft.js";
import { readChunks } from "../../system/atomic-files/read-chunks.js";
import { copyFile, leaveFile, type Destination } from "./copy-file.js";
import { rewriteFile } from "./rewrite-file.js";
import type { Session } from "../session.js";

const ATTEMPTS = 5;

export function keptChanging(): SchemachainError {
  return new SchemachainError(
    "CONFLICT",
    "It kept changing while it was worked on, and was left as it is. Run the command again.",
  );
}

/** Streams one file of a file store: one that is large, or holds many documents. */
export async function passFile(
  session: Session,
  store: FileStore,
  key: string,
  destination: Destination,
): Promise<void> {
  const [file, name] = [store.pathOf(key), store.nameOf(key)];
  const size = statOf(file)?.size;
  if (size === undefined) return;
  const before = session.fraction ?? 0;
  let done = 0;
  const onRead = (length: number): void => {
    session.fraction = before + Math.min((done += length) / size, 1) / store.keys.length;
  };
  const { writer } = destination;
  if (writer) return inPlace(session, name, () => rewriteFile(session, { key, name, file, onRead }, writer));
  let descriptor: number;
  try {
    descriptor = openSync(file, "r");
  } catch (error) {
    return session.fail(name, storeFailure("It cannot be read", error));
  }
  function* read(): Generator<Uint8Array> {
    for (const chunk of readChunks(descriptor)) yield (onRead(chunk.length), chunk);
  }
  try {
    const verdict = await session.written?.ofStream(key, { read: () => readChunks(descriptor) });
    const container = { key, name, size, read, rereadable: true };
    await (verdict ? leaveFile(session, container, verdict, destination) : copyFile(session, container, destination));
  } finally {
    closeSync(descriptor);
  }
}

async function inPlace(session: Session, name: string, attempt: () => Promise<boolean>): Promise<void> {
  const forget = session.mark();
  try {
    for (let count = 0; count < ATTEMPTS; count++) {
      if (await attempt()) return;
      forget();
    }
    throw keptChanging();
  } catch (error) {
    forget();
    const code = codeOf(error);
    if (code === undefined || code === "BAD_JOURNAL" || session.stopped === "signal") throw error;
    session.fail(name, storeFailure("It cannot be rewritten, and is as it was", error));
  }
}
