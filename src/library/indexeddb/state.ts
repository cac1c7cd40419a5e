/* IndexedDB numbers its versions, and ours are labels. So the label is kept in a store, and the number only counts up. */
import type { IDBPDatabase } from "idb";
import type { Version } from "../../engine/chain/lineage.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { OWN_STORE } from "../../engine/constraints/layout.js";
import type { Target } from "./target.js";
import type { UpgradeTransaction } from "./transactions.js";

const FORMAT = 1;
const KEY = "state";

interface Written {
  format: number;
  type: string;
  version: string;
  behind: string[];
}

export interface State {
  /** Undefined for a database without stores. */
  version: Version | undefined;
  /** The stores whose records may be of earlier versions. */
  behind: string[];
  /** Whether the database says its version itself. */
  labelled: boolean;
}

/** Throws where this code cannot bring the database to the target. */
export async function readState(target: Target, database: IDBPDatabase, upgrade?: UpgradeTransaction): Promise<State> {
  const { type } = target.version;
  const names = [...database.objectStoreNames];
  const read = () => (upgrade ? upgrade.objectStore(OWN_STORE).get(KEY) : database.get(OWN_STORE, KEY));
  const written = (names.includes(OWN_STORE) ? await read() : undefined) as Written | undefined;
  const subject = `The database "${target.name}"`;
  if (!written) {
    if (names.length === 0) return { version: undefined, behind: [], labelled: false };
    if (type.model.unversioned !== undefined) {
      return { version: type.version(type.model.unversioned), behind: [], labelled: false };
    }
    const advice = `Name the version that describes it as "unversioned" in schemas/${type.name}/type.json.`;
    throw new SchemachainError("NO_VERSION", `${subject} was not made by schemachain. ${advice}`);
  }
  if (written.format === FORMAT && written.type !== type.name) {
    throw new SchemachainError("NO_TYPE", `${subject} is a ${written.type}, not a ${type.name}. Open it as that.`);
  }
  const version = written.format === FORMAT ? type.find(written.version) : undefined;
  if (!version || version.ancestors.has(target.version)) {
    throw new SchemachainError(
      version ? "NEWER_VERSION" : "UNKNOWN_VERSION",
      `${subject} is at version ${written.version}, and this code is for ${target.version.label}. ` +
        "The page is out of date: reload it, or load a newer bundle. Nothing was written.",
    );
  }
  return { version, behind: written.behind, labelled: true };
}

export function isAtTarget({ version, behind, labelled }: State, target: Target): boolean {
  return labelled && version === target.version && behind.every((name) => target.options.lazy?.includes(name));
}

export async function writeState(transaction: UpgradeTransaction, version: Version, behind: string[]): Promise<void> {
  const written: Written = { format: FORMAT, type: version.type.name, version: version.label, behind };
  await transaction.objectStore(OWN_STORE).put(written, KEY);
}
