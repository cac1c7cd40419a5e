import type { Version } from "../../../engine/chain/lineage.js";
import { SchemachainError } from "../../../engine/errors/error.js";
import type { Target } from "../target.js";
import type { AnyTransaction } from "../transactions.js";
import { legacyVersions } from "./legacy.js";
import { describeStores, differences } from "./structure.js";

/** Where Dexie keeps its version, once it has counted past the ten numbers that it has for one. */
export const DEXIE_STORE = "$meta";

/** The version that describes a database that other code made. Throws unless there is just one, and it is true. */
export async function foreignVersion(target: Target, transaction: AnyTransaction, number: number): Promise<Version> {
  const { type } = target.version;
  const subject = `The database "${target.name}"`;
  const stores = [...transaction.objectStoreNames].filter((name) => name !== DEXIE_STORE);
  const advice = (what: string): string => `Nothing was changed. ${what}:\n${describeStores(transaction, stores)}`;
  const numbered = await numberedVersion(target, transaction, number);
  const candidates = numbered ? [numbered] : legacyVersions(target);
  if (candidates.length === 0) {
    const what = `Describe it as a version, and name that as "unversioned" in schemas/${type.name}/type.json. Its stores`;
    throw new SchemachainError("NO_VERSION", `${subject} was not made by schemachain. ${advice(what)}`);
  }
  const compared = candidates.map((version) => ({ version, faults: differences(transaction, version) }));
  const [fitting, ...others] = compared.filter(({ faults }) => faults.length === 0).map(({ version }) => version);
  if (fitting && others.length === 0) return fitting;
  if (fitting) {
    const problem = `${subject} has the stores of ${[fitting, ...others].join(" and of ")}`;
    throw new SchemachainError(
      "NO_VERSION",
      `${problem}. Tell them apart by ${byNumber(number)}. Nothing was changed.`,
    );
  }
  const problems = compared.map(({ version, faults }) => `is not as ${String(version)} says: ${faults.join("; ")}`);
  const what = `If another release left it so, give it a version by ${byNumber(number)}. These keywords fit its stores`;
  throw new SchemachainError("BAD_REPOSITORY", `${subject} ${problems.join(". It ")}. ${advice(what)}`);
}

export function byNumber(number: number): string {
  return `its number, ${number}, in the option nativeVersions (or dexieVersions, where it is a tenth of that)`;
}

/** Undefined where the caller gives no numbers. */
async function numberedVersion({ name, version, options }: Target, transaction: AnyTransaction, number: number) {
  const { dexieVersions, nativeVersions } = options;
  const labels = dexieVersions ?? nativeVersions;
  if (!labels) return undefined;
  const own = dexieVersions ? await dexieNumber(transaction, number, Object.keys(labels).map(Number)) : number;
  const label = labels[own];
  if (label !== undefined) return version.type.version(label);
  const option = dexieVersions ? "dexieVersions" : "nativeVersions";
  const message = `The database "${name}" has the number ${own}, which ${option} lacks. Add it, with the version that describes it.`;
  throw new SchemachainError("NO_VERSION", `${message} Nothing was changed.`);
}

/** Dexie multiplies its number by ten, and adds one whenever a schema has grown without a new number. */
async function dexieNumber(transaction: AnyTransaction, native: number, known: number[]): Promise<number> {
  const hasNote = transaction.objectStoreNames.contains(DEXIE_STORE);
  const noted: unknown = hasNote ? await transaction.objectStore(DEXIE_STORE).get("version") : undefined;
  if (typeof noted === "number") return noted;
  const below = known.filter((it) => Math.floor(it) === Math.floor(native / 10) && Math.round(it * 10) <= native);
  return below.length > 0 ? Math.max(...below) : native / 10;
}
