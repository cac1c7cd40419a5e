import { SchemachainError } from "../../engine/errors/error.js";
import type { Store, Stored, Write } from "../../stores/store.js";
import { memoryOutput } from "../outputs/outputs.js";
import type { Session } from "../session.js";
import { containerOf, copyFile, type Destination } from "./copy-file.js";
import type { Handling } from "./flow.js";

const SOME_FAILED =
  "It is left as it is, with its other documents: their version is kept outside, so they can only move together. " +
  "Mend those that fail, or part them from the rest with --out and --rejects.";
const SEVERAL_VERSIONS =
  "Its documents end at different versions, and the row has one version column. Name one with --to.";

/**
 * Works on the documents of a file or value that is to be written in place, and tells whether there is anything to
 * write. Where their version is kept outside, all must arrive or none: nothing would tell the old from the new.
 */
export async function hasResults(
  session: Session,
  name: string,
  work: () => Promise<void>,
  row?: Handling["row"],
): Promise<boolean> {
  const before = { ...session.tally };
  const sharesVersion = row !== undefined || session.task.from !== undefined;
  await (sharesVersion ? session.pastLimit(work) : work());
  const { tally } = session;
  const [changed, repaired] = [tally.changed - before.changed, tally.repaired - before.repaired];
  if (changed === 0 || !sharesVersion) return changed > 0;
  const reason = tally.failed > before.failed ? SOME_FAILED : (row?.newVersions.size ?? 0) > 1 && SEVERAL_VERSIONS;
  if (reason) session.failChanged(name, new SchemachainError("CONFLICT", reason), { changed, repaired });
  return !reason;
}

/** Works on a value with many documents, or a zipped one, in memory. Gives the write that it needs, if any. */
export async function passContainer(
  session: Session,
  { versionKind: kind }: Store,
  value: Stored,
  destination: Destination,
): Promise<Write | undefined> {
  const { key, version: stored = null } = value;
  const row = kind && { column: { kind, stored }, newVersions: new Set<string | number>() };
  const container = { ...containerOf(value), row };
  if (!destination.writer) return void (await copyFile(session, container, destination));
  const out = memoryOutput();
  if (!(await hasResults(session, key, () => copyFile(session, container, { out }), row))) return undefined;
  const [version] = row?.newVersions ?? [];
  return { key, body: out.bytes(), version, expected: value };
}
