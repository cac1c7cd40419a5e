import type { Version } from "../../../engine/chain/lineage.js";
import { OWN_STORE } from "../../../engine/constraints/layout.js";
import { SchemachainError, placed } from "../../../engine/errors/error.js";
import { Records } from "../records/records.js";
import { setAside } from "../records/set-aside.js";
import { readState, writeState, type State } from "../state.js";
import { byNumber, DEXIE_STORE } from "../takeover/foreign-version.js";
import { legacyOf } from "../takeover/legacy.js";
import { layoutOf, type Target } from "../target.js";
import type { UpgradeTransaction } from "../transactions.js";
import { arrange } from "./arrange.js";
import { startUpgrade, type Content, type Contents, type Upgrade } from "./content.js";
import { seeded } from "./step-rules.js";
import { takeSteps } from "./take-step.js";

/**
 * Brings structure and records to the target, inside the one transaction of `upgradeneeded`.
 *
 * @param number IndexedDB's version number before it
 */
export async function upgradeDatabase(target: Target, transaction: UpgradeTransaction, number: number): Promise<void> {
  const { db: database } = transaction;
  const state = await readState(target, database, { transaction, number });
  const start = state.version ?? target.version;
  const takenOver = state.labelled ? undefined : state.version;
  const legacy = state.legacy ?? legacyOf(target, takenOver);
  const upgrade = startUpgrade(target, transaction, start.label);
  if (!state.labelled) database.createObjectStore(OWN_STORE);
  const before = found(upgrade, start, state);
  // With this note, Dexie would take the database for one of its old versions at any number, and "upgrade" it.
  if (legacy && !before.has(DEXIE_STORE) && database.objectStoreNames.contains(DEXIE_STORE))
    database.deleteObjectStore(DEXIE_STORE);
  const old = [...before.values()].flatMap(({ source }) => (typeof source === "string" ? source : []));
  try {
    const contents = await takeSteps(upgrade, start, before);
    const behind = await arrange({ ...upgrade, transaction, legacy, isTakeover: !!takenOver }, contents, old);
    await setAside(transaction, [...upgrade.rejects.values()]);
    await writeState(transaction, target.version, { behind, legacy });
  } catch (error) {
    if (!takenOver || !(error instanceof SchemachainError) || error.code !== "INVALID_INPUT") throw error;
    const advice = `If another release left it so, give it a version by ${byNumber(number)}.`;
    const context = `The database "${target.name}" was taken for ${String(takenOver)}, and nothing was changed.`;
    throw placed(error, {}, `${error.message} ${context} ${advice}`);
  }
}

function found(upgrade: Upgrade, version: Version, { behind, legacy }: State): Contents {
  return new Map(
    layoutOf(version).stores.map((layout): [string, Content] => {
      const { name } = layout;
      if (!upgrade.transaction.objectStoreNames.contains(name)) return [name, seeded(upgrade, layout)];
      const origin = new Records(upgrade.chain, layout, legacy);
      return [name, { source: name, origin, later: [], behind: behind.includes(name), generators: [name] }];
    }),
  );
}
