import { openDB, type IDBPDatabase } from "idb";
import { SchemachainError } from "../../engine/errors/error.js";
import { isAtTarget, nextNumber, readState, type State } from "./state.js";
import type { Target } from "./target.js";
import { abort, storeError, type UpgradeTransaction } from "./transactions.js";
import { upgradeDatabase } from "./upgrade/upgrade.js";

const DEFAULT_BLOCKED_TIMEOUT = 5000;

export interface Connection extends Pick<State, "behind" | "legacy"> {
  database: IDBPDatabase;
  /** Why it has closed, if that was not our own doing. */
  lost?: "changing" | "deleted";
  onVersionChange?: () => void;
}

/** A connection to the database at the target version, upgraded if need be. */
export async function connect(target: Target): Promise<Connection> {
  // Another tab may get in between any two requests, so what was opened is always looked at again.
  for (let number: number | undefined; ;) {
    let connection: Connection | undefined;
    try {
      connection = await request(target, number);
      const state = await readState(target, connection.database);
      const { behind, legacy } = state;
      if (isAtTarget(state, target) && !connection.lost) return Object.assign(connection, { behind, legacy });
      // A missing step shows here, before the other tabs are asked to close.
      if (state.version) target.chain.route(state.version, { direction: "upgrade", to: target.version.label });
      number = connection.lost ? undefined : nextNumber(state, target);
      connection.database.close();
    } catch (error) {
      connection?.database.close();
      const overtaken = error instanceof DOMException && error.name === "VersionError";
      if (!overtaken) throw storeError(error, `The database "${target.name}" could not be opened`);
      number = undefined;
    }
  }
}

async function request(target: Target, number: number | undefined): Promise<Connection> {
  if (typeof indexedDB === "undefined") {
    throw new SchemachainError("STORE_FAILED", "There is no IndexedDB here. Open the database in a page or a worker.");
  }
  const watch = watchForBlock(target);
  let upgrading: Promise<unknown> | undefined;
  const opening = openDB(target.name, number, {
    blocked: () => target.options.onBlocked?.(),
    upgrade(_database, from, _to, transaction) {
      watch.stop();
      transaction.done.catch(() => undefined);
      // A request cannot be withdrawn. One that was given up must not upgrade later, with nobody to see it fail.
      if (watch.gaveUp) abort(transaction);
      else upgrading = failureOf(target, transaction, from);
    },
  });
  try {
    return watched(await Promise.race([opening, watch.expired]));
  } catch (error) {
    opening.then((late) => late.close()).catch(() => undefined);
    throw (await upgrading) ?? error;
  } finally {
    watch.stop();
  }
}

function watched(database: IDBPDatabase): Connection {
  const connection: Connection = { database, behind: [], legacy: undefined };
  database.addEventListener("versionchange", ({ newVersion }) => {
    database.close();
    connection.lost = newVersion === null ? "deleted" : "changing";
    connection.onVersionChange?.();
  });
  database.addEventListener("close", () => (connection.lost = "deleted"));
  return connection;
}

const lockName = ({ name }: Target): string => `schemachain upgrades ${name}`;

/** Web Locks are absent from pages that are not served securely. */
const locks = (): LockManager | undefined => (globalThis.navigator as Partial<Navigator> | undefined)?.locks;

/** Runs the upgrade, and gives what made it fail. */
async function failureOf(target: Target, transaction: UpgradeTransaction, number: number): Promise<unknown> {
  locks()
    ?.request(lockName(target), () => transaction.done)
    .catch(() => undefined);
  try {
    await upgradeDatabase(target, transaction, number);
    await transaction.done;
    return undefined;
  } catch (error) {
    const cause = transaction.error ?? error;
    abort(transaction);
    return storeError(cause, `The upgrade of "${target.name}" was undone`);
  }
}

/**
 * A request that queues behind a blocked one gets no event at all, so only a timer can tell. It runs on for as long as
 * another tab holds the lock that says it is upgrading.
 */
function watchForBlock(target: Target): { expired: Promise<never>; gaveUp: boolean; stop(): void } {
  const timeout = Math.min(target.options.blockedTimeout ?? DEFAULT_BLOCKED_TIMEOUT, 2 ** 31 - 1);
  let timer: ReturnType<typeof setTimeout> | undefined;
  let stopped = false;
  const expired = new Promise<never>((_resolve, reject) => {
    const wait = (): void => void (timer = setTimeout(() => void expire(), timeout));
    const expire = async (): Promise<void> => {
      const snapshot = await locks()
        ?.query()
        .catch(() => undefined);
      if (stopped) return;
      if (snapshot?.held?.some(({ name }) => name === lockName(target))) return wait();
      watch.gaveUp = true;
      const advice = "Close this site's other tabs, and open it again. Nothing was changed.";
      reject(new SchemachainError("BLOCKED", `Another tab holds the database "${target.name}" open. ${advice}`));
    };
    wait();
  });
  const stop = (): void => {
    stopped = true;
    clearTimeout(timer);
  };
  const watch = { expired, gaveUp: false, stop };
  return watch;
}
