import type { StoreAddress } from "./store.js";

/* These read the `address` of an open store, which has one spelling, and not what a user typed. */

export function sqliteFileOf(address: StoreAddress | undefined): string | undefined {
  return address?.source.startsWith("sqlite:") ? address.source.slice("sqlite:".length) : undefined;
}

export function holdsRows(source: string): boolean {
  return /^(?:sqlite|postgres):/.test(source);
}
