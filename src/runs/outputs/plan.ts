import { fstatSync, type Stats } from "node:fs";
import path from "node:path";
import { messageOf } from "../../engine/errors/error.js";
import { FileStore } from "../../stores/files/file-store.js";
import type { OwnFiles } from "../../stores/files/own-files.js";
import { statOf } from "../../system/atomic-files/draft.js";
import { isInside, realPath } from "../../system/real-path.js";
import { fileBehind, inodeOf } from "../../system/streams.js";
import type { ChangeOptions } from "../api.js";
import type { AlreadyWritten } from "../journal/already-written.js";
import { journalFolder } from "../journal/homes/open-home.js";
import type { OpenSource } from "../open-source.js";
import { refuse } from "../refuse.js";
import { claimDatabaseCopy, databaseCopyOf } from "./database-copy.js";
import { assertListOfFailures, redirectedStreamAt } from "./failure-log.js";
import { Mirror } from "./mirror.js";
import { oneOutput, type Output } from "./outputs.js";
import { Places, ontoSource } from "./places.js";

export interface RunOptions extends ChangeOptions {
  /** Where the command prints. `silence` is called for one that leads to the source, before the run is refused. */
  printsTo?: readonly { name: string; descriptor: number; silence?: () => void }[];
  /** Set by `run`, which hands it on to the private copy of a database: the copy has no journals of its own. */
  written?: AlreadyWritten;
}

export interface Outputs {
  out?: Output;
  rejects?: Output;
  /** The file that an SQLite source is copied to as a database. */
  database?: string;
}

/** Decides which files a run writes besides its source, and refuses the run if one may not be written. */
export function planOutputs(root: string, own: OwnFiles, source: OpenSource, options: RunOptions): Outputs {
  const { out, rejects, failures, printsTo = [] } = options;
  const journals = [options, {}]
    .flatMap((it) => journalFolder(root, it) ?? [])
    .map((it) => realPath(path.join(it, "runs")));
  const places = new Places(source, own, journals);
  // Printing into an empty file loses nothing, and the reason may have nowhere else to go.
  for (const { descriptor, silence } of printsTo)
    if (places.isInput(descriptor) && fstatSync(descriptor).size > 0) silence?.();
  for (const { name, descriptor } of printsTo) places.claimStream(name, descriptor, false);
  const outStream = typeof out === "object" ? fileBehind(out) : undefined;
  if (outStream !== undefined) places.claimStream("--out", outStream, true);
  if (options.write) {
    if (!source.store) refuse("A stream cannot be changed in place. Use --out.");
    own.assertNoneAt("--journal-dir", journals[0] ?? root);
  }
  const failureStream = failures === undefined ? undefined : redirectedStreamAt(failures);
  if (failureStream !== undefined) {
    places.claimStream("--failures", failureStream, false);
    if (outStream !== undefined && inodeOf(outStream)?.id === inodeOf(failureStream)?.id)
      refuse("--out and --failures need a path each.");
  } else if (failures !== undefined) places.claim("--failures", failures);
  const database = databaseCopyOf(source.store?.address, options);
  const outputs: Outputs = database
    ? { database: claimDatabaseCopy(database, places) }
    : {
        out: outputAt("--out", out, source, places, failures),
        rejects: outputAt("--rejects", rejects, source, places, failures),
      };
  if (outputs.out instanceof Mirror && rejects !== undefined && realPath(out as string) === realPath(rejects))
    refuse("--out and --rejects need a path each.");
  if (failures !== undefined && failureStream === undefined) assertListOfFailures(failures);
  return outputs;
}

function lookAt(flag: string, place: string): Stats | undefined {
  try {
    return statOf(place);
  } catch (error) {
    return refuse(`${flag} cannot be written: ${messageOf(error)}. Name another path.`);
  }
}

/** A source of many files is copied to a folder, and any other to one file. */
function outputAt(
  flag: string,
  place: ChangeOptions["out"],
  source: OpenSource,
  places: Places,
  failures: string | undefined,
): Output | undefined {
  if (place === undefined) return undefined;
  const { store } = source;
  const files = FileStore.is(store) ? store : undefined;
  const shared = !store || files?.selection.kind === "file" ? false : store.holdsFiles ? "files" : "rows";
  if (typeof place !== "string") return oneOutput(place, shared);
  const [found, real] = [lookAt(flag, place), realPath(place)];
  const holdsFailures = failures !== undefined && isInside(real, path.dirname(realPath(failures)));
  const isFolder = found ? found.isDirectory() : /[\\/]$/.test(place) || holdsFailures || shared === "files";
  if (!isFolder) {
    const file = places.claim(flag, place);
    if (shared === "files" && found?.isFile())
      refuse(`${place} is a file, and this source is copied to a folder that mirrors it.`);
    if (shared === "rows" && /\.(?:gz|db|sqlite3?)$/i.test(place))
      refuse("A table is copied as NDJSON, one document a line. Name an .ndjson file.");
    return oneOutput(file, shared, place);
  }
  if (!store?.holdsFiles) refuse(`${place} is a folder, and this source is copied to one file. Name the file.`);
  // An earlier copy inside the source would be read as documents, and copied into itself.
  const isInSource = files && shared && isInside(realPath(files.root), real);
  const held = isInSource ? [...places.inputs].find((input) => isInside(real, input)) : undefined;
  if (held !== undefined)
    refuse(`${ontoSource(flag, held, real)} If that is the output of an earlier run, remove it first.`);
  return new Mirror(flag, real, places, files?.listing);
}
