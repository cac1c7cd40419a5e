import type { Store } from "./store.js";

/** Where a store's values are, such that two stores which take different parts of the same data can tell that. */
export interface Location {
  /** The bucket, or the table and its column. Files need none. */
  name: string;
  /** The real path of the database's file, or of the folder from which the keys of files start. */
  path?: string;
  /** The columns that tell rows apart. Keys that are made of others cannot be compared. */
  keyedBy?: string[];
  /** How many of those `where` fixes. Their values are in `prefix`, and not in the keys. */
  fixed?: number;
  /** With this before it, a key names one value in all of the bucket or table. */
  prefix?: string;
  /** The tables that hold its rows. A view, a partition and its parent have some in common. */
  storedIn?: string[];
}

/** Built-in stores know where they are. */
export interface Located extends Store {
  locate(): Promise<Location>;
}

export async function locationOf(store: Store | Located): Promise<Location> {
  return "locate" in store ? store.locate() : { name: (await store.identity?.()) ?? store.id };
}
