import type { Store } from "../../stores/store.js";
import { CONTRACT } from "./every-store.js";
import { filtered, sharedKeys, versioned } from "./some-stores.js";

export interface StoreContractOptions {
  /** Your test runner's `test` or `it`. */
  test: (name: string, run: () => Promise<void>) => unknown;
  /** Gives a new, empty store for each test, which closes it. */
  create: () => Store | Promise<Store>;
  /** Opens another connection to a store's data, for the concurrent writers. By default they share the store. */
  reopen?: (store: Store) => Store | Promise<Store>;
  /** The key for a number from 0 up, where keys have a form of their own. The default is `doc-0.json`, `doc-1.json`, … */
  key?: (index: number) => string;
  /** Where a key can come to name two values, as in a table with no unique index: adds one behind the store's back. */
  addUnderSameKey?: (store: Store, key: string, body: string) => unknown;
  /** Where the store is a part of a table: takes a value out of that part, or puts it back, behind the store's back. */
  setChosen?: (store: Store, key: string, isChosen: boolean) => unknown;
  /** For a store that has a `versionKind`: two versions that it can keep. */
  versions?: readonly [string | number, string | number];
}

/** Registers the tests that every store must pass, with vitest, Jest, Mocha or `node:test`. */
export function testStoreContract(options: StoreContractOptions): void {
  const { test, create, reopen, key = defaultKey, addUnderSameKey, setChosen, versions } = options;
  const checks = {
    ...CONTRACT,
    ...(addUnderSameKey && sharedKeys(addUnderSameKey)),
    ...(setChosen && filtered(setChosen)),
    ...(versions && versioned(versions)),
  };
  for (const [name, check] of Object.entries(checks)) {
    test(name, async () => {
      const store = await create();
      const opened = new Set([store]);
      const connect = async (): Promise<Store> => {
        const another = (await reopen?.(store)) ?? store;
        opened.add(another);
        return another;
      };
      try {
        await store.prepare?.({ write: true });
        await check({ store, key, connect });
      } finally {
        for (const each of opened) await each.close?.();
      }
    });
  }
}

const defaultKey = (index: number): string => `doc-${index}.json`;
