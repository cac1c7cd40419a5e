/* A copy of a store holds just what the run wrote, so its content cannot tell it from the run's own. */
import { existsSync, realpathSync } from "node:fs";
import path from "node:path";
import { SchemachainError } from "../../engine/errors/error.js";
import { holdsRows } from "../../stores/addresses.js";
import { FileStore } from "../../stores/files/file-store.js";
import { isStoreAddress } from "../../stores/open-store.js";
import type { StoreAddress, Store } from "../../stores/store.js";
import { statOf } from "../../system/atomic-files/draft.js";
import type { Journal } from "../journal/journal.js";
import { keysOf } from "../journal/reader.js";
import { refuse } from "../refuse.js";

/** The file or folder behind an address on this machine; for a glob, the folder that it starts from. */
function localPath(address: StoreAddress | undefined): string | undefined {
  const source = address?.source.replace(/^sqlite:/, "");
  if (source === undefined || isStoreAddress(source)) return undefined;
  return existsSync(source) ? source : source.replace(/[\\/][^\\/]*[*?{[(].*/s, "");
}

/** A row may have left `--where` since, or through the run's own write. That matters only where its key depends on it. */
export function addressOf({ manifest: { address, location } }: Journal): StoreAddress | undefined {
  if (!address?.where) return address;
  const isNeeded = (name: string) => location?.keyedBy?.some((it) => it.toLowerCase() === name.toLowerCase()) ?? true;
  return { ...address, where: Object.fromEntries(Object.entries(address.where).filter(([name]) => isNeeded(name))) };
}

/** Where a server keeps the data, whoever logs in and however. */
function serverPlace({ source, endpoint, table = "" }: StoreAddress): string {
  if (!source.startsWith("postgres:")) return `${source} ${endpoint}`;
  const [url = "", query] = source.replace(/\/\/[^/?]*@/, "//").split("?");
  const settings = ["host", "port", "dbname"].map((name) => new URLSearchParams(query).get(name));
  const server = url.replace(/:5432(?=\/|$)/, "").replace(/\/\/(?:127\.0\.0\.1|\[::1\])/, "//localhost");
  return [server, ...settings, table.replace(/^.*\.|"/g, "").toLowerCase()].join(" ");
}

/** The folder for journals in which a journal was made. Format 1 does not say, but it is mostly above the data. */
function firstHome({ manifest: { home, id } }: Journal, data: string): string | undefined {
  if (home !== undefined) return home;
  for (let folder = data; folder !== path.dirname(folder); folder = path.dirname(folder)) {
    const found = path.join(folder, ".schemachain");
    if (statOf(folder)?.isDirectory() && existsSync(path.join(found, "runs", id))) return realpathSync(found);
  }
  return undefined;
}

/** Where the data is if it was copied or moved together with the journal, and there is something there. */
function dataBeside(journal: Journal): string | undefined {
  const data = localPath(journal.manifest.address);
  const [home, { folder }] = [data && firstHome(journal, data), journal.home];
  if (!data || !home || !folder) return undefined;
  const real = existsSync(data) ? realpathSync(data) : data;
  const beside = path.resolve(realpathSync(folder), path.relative(home, real));
  return existsSync(beside) && realpathSync(beside) !== real ? realpathSync(beside) : undefined;
}

/** In a copy of a project, the address in a journal still leads to the data of the first. */
export function assertNotCopied(journal: Journal): void {
  const beside = dataBeside(journal);
  if (beside === undefined) return;
  const { id, address } = journal.manifest;
  const here = address?.source.replace(localPath(address) ?? "", () => beside);
  refuse(
    `The journal of the run ${id} was copied or moved here. The run changed ${address?.source}, and ${here} stands ` +
      "beside this journal as that did. Nothing was changed. Say which to restore with --source.",
  );
}

export function isOwnStore(journal: Journal, store: Store, identity: string | undefined): boolean {
  const { manifest } = journal;
  const isSame = manifest.identity === undefined ? manifest.store === store.id : manifest.identity === identity;
  if (!manifest.address || !store.address) return isSame;
  const [then, now] = [localPath(manifest.address), localPath(store.address)];
  if (then === undefined || now === undefined) {
    // Snapshots of a server share its identity, and an address may come to lead to another server.
    return serverPlace(manifest.address) === serverPlace(store.address) && (manifest.identity ?? identity) === identity;
  }
  if (manifest.address.table?.toLowerCase() !== store.address.table?.toLowerCase()) return false;
  return isSame || realpathSync(now) === dataBeside(journal);
}

/** Whether nothing stands where the run's files or database did, so that another path is most likely their new one. */
export function isGone({ manifest }: Journal): boolean {
  const then = localPath(manifest.address);
  return then !== undefined && !existsSync(then);
}

/** A single file, which stands for the one that a run changed, whatever that was called. */
class StandIn extends FileStore {
  override pathOf(): string {
    return this.id;
  }

  override nameOf(): string {
    return this.id;
  }
}

/** The store, such that the journal's keys lead to what the user named, and not to something beside it. */
export async function fitted(journal: Journal, store: Store): Promise<Store> {
  const [then, now] = [journal.manifest.address?.source, store.address?.source];
  const misfit = (advice: string): never =>
    refuse(`The run ${journal.manifest.id} changed ${then}, which ${store.id} cannot stand for. ${advice}`);
  if (then === undefined || now === undefined) return store;
  if (holdsRows(then) !== holdsRows(now)) misfit("Name a source of the same kind.");
  const lastPart = (source: string): string => source.slice(source.lastIndexOf("/"));
  if (now.startsWith("s3:") && !now.endsWith("/") && lastPart(now) !== lastPart(then))
    misfit("Name the folder in which the objects have the same names.");
  if (!FileStore.is(store) || store.selection.kind !== "file") return store;
  return (await keysOf(journal, 2)).length > 1 ? misfit("Name the folder.") : new StandIn(store.id);
}

export function anotherStore({ manifest }: Journal, store: Store): SchemachainError {
  const problem =
    manifest.store === store.id
      ? `${store.id} no longer leads to the store that the run ${manifest.id} changed.`
      : `The run ${manifest.id} changed ${manifest.store}, and this is ${store.id}.`;
  const advice = "If it is the same store, add --moved. To restore a copy and leave the run as it is, add --copy.";
  return new SchemachainError("BAD_OPTION", `${problem} Nothing was changed. ${advice}`);
}
