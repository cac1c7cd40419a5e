/* IndexedDB numbers its versions, and ours are labels. So the label is kept in a store, and the number only counts up. */
import type { IDBPDatabase } from "idb";
import type { Version } from "../../engine/chain/lineage.js";
import { OWN_STORE } from "../../engine/constraints/layout.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { foreignVersion } from "./takeover/foreign-version.js";
import { legacyVersions, type Legacy } from "./takeover/legacy.js";
import type { Target } from "./target.js";
import type { UpgradeTransaction } from "./transactions.js";

/** Format 1 is this without `legacy`. It is written where that suffices, so that earlier releases go on reading it. */
const FORMAT = 2;
const KEY = "state";

/**
 * A database that other code knows is numbered from here on, above any count, date or timestamp. That code's upgrades
 * then never run again: Dexie's would delete every store that it does not know, ours too.
 */
const OUT_OF_REACH = 1e15;

interface Written {
  format: number;
  type: string;
  version: string;
  behind: string[];
  legacy?: Legacy;
}

export interface State {
  /** IndexedDB's own version number. */
  number: number;
  /** Undefined for a database without stores. */
  version: Version | undefined;
  /** The stores whose records may be of earlier versions. */
  behind: string[];
  /** What other code may write. It is set once, and never changes, since records are stamped by it. */
  legacy: Legacy | undefined;
  /** Whether the database says its version itself. */
  labelled: boolean;
}

/** Throws where this code cannot bring the database to the target. */
export async function readState(
  target: Target,
  database: IDBPDatabase,
  upgrade?: { transaction: UpgradeTransaction; number: number },
): Promise<State> {
  const names = [...database.objectStoreNames];
  const reading = (scope: string[]) => upgrade?.transaction ?? database.transaction(scope);
  const blank = { number: upgrade?.number ?? database.version, behind: [], legacy: undefined, labelled: false };
  if (names.length === 0) return { ...blank, version: undefined };
  if (!names.includes(OWN_STORE)) {
    if (blank.number >= OUT_OF_REACH) throw stateLost(target);
    return { ...blank, version: notNewer(target, await foreignVersion(target, reading(names), blank.number)) };
  }
  const written = (await reading([OWN_STORE]).objectStore(OWN_STORE).get(KEY)) as Written | undefined;
  if (!written) throw stateLost(target);
  const { type } = target.version;
  if (written.format > FORMAT)
    throw outOfDate(target, "UNKNOWN_VERSION", "was written by a later release of schemachain");
  if (written.type !== type.name) {
    const message = `The database "${target.name}" is a ${written.type}, not a ${type.name}. Open it as that.`;
    throw new SchemachainError("NO_TYPE", message);
  }
  const version = type.find(written.version);
  if (!version) throw outOfDate(target, "UNKNOWN_VERSION", isAt(written.version, target));
  const { behind, legacy } = written;
  return { ...blank, version: notNewer(target, version), behind, legacy, labelled: true };
}

function notNewer(target: Target, version: Version): Version {
  if (version.ancestors.has(target.version)) throw outOfDate(target, "NEWER_VERSION", isAt(version.label, target));
  return version;
}

const isAt = (label: string, { version }: Target) => `is at version ${label}, and this code is for ${version.label}`;

function outOfDate({ name }: Target, code: "UNKNOWN_VERSION" | "NEWER_VERSION", problem: string): Error {
  const advice = "The page is out of date: reload it, or load a newer bundle. Nothing was written.";
  return new SchemachainError(code, `The database "${name}" ${problem}. ${advice}`);
}

function stateLost({ name }: Target): Error {
  const message =
    `Other code has cleared or deleted the store "${OWN_STORE}", in which the database "${name}" kept its version, so ` +
    "steps might run twice. Nothing was changed. Save the records that you need, and delete the database.";
  return new SchemachainError("NO_VERSION", message);
}

const isShared = ({ legacy }: State, target: Target): boolean => !!legacy || legacyVersions(target).length > 0;

export function isAtTarget(state: State, target: Target): boolean {
  const { number, version, behind, legacy, labelled } = state;
  if (isShared(state, target) && (!legacy || number < OUT_OF_REACH)) return false;
  return labelled && version === target.version && behind.every((name) => target.options.lazy?.includes(name));
}

/** The number at which to open the database for an upgrade. */
export function nextNumber(state: State, target: Target): number {
  return Math.max(state.number + 1, isShared(state, target) ? OUT_OF_REACH : 0);
}

export async function writeState(
  transaction: UpgradeTransaction,
  { type, label }: Version,
  { behind, legacy }: Pick<State, "behind" | "legacy">,
): Promise<void> {
  const written: Written = {
    format: 1,
    type: type.name,
    version: label,
    behind,
    ...(legacy && { format: FORMAT, legacy }),
  };
  await transaction.objectStore(OWN_STORE).put(written, KEY);
}
