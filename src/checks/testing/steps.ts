import assert from "node:assert/strict";
import type { Body, KeyRange, Listed, Store, Stored, Write } from "../../stores/store.js";

export interface Subject {
  store: Store;
  key: (index: number) => string;
  connect: () => Promise<Store>;
}

export type Check = (subject: Subject) => Promise<void>;

export const textOf = (body: Body): string => (typeof body === "string" ? body : Buffer.from(body).toString());
export const keysOf = (entries: Listed[]): string[] => entries.map(({ key }) => key);
export const counter = (n: number): string => `{"n": ${n}}`;
export const numberIn = ({ body }: Stored): number => (JSON.parse(textOf(body)) as { n: number }).n;
export const increment = (expected: Stored): Write => ({
  key: expected.key,
  body: counter(numberIn(expected) + 1),
  expected,
});

export async function fill(store: Store, key: Subject["key"], count: number): Promise<string[]> {
  const keys = Array.from({ length: count }, (_, index) => key(index));
  const results = await store.write(keys.map((each) => ({ key: each, body: counter(0) })));
  assert.deepEqual(results, Array<string>(count).fill("written"));
  return keys;
}

export async function mustRead(store: Store, key: string): Promise<Stored> {
  const stored = await store.read(key);
  assert.equal(stored?.key, key, `${key} must be found`);
  return stored;
}

export async function writeOne(store: Store, write: Write): Promise<string | undefined> {
  const [result] = await store.write([write]);
  if (typeof result === "object") throw result;
  return result;
}

export async function* pages(store: Store, limit: number, range: KeyRange = {}): AsyncGenerator<Listed[]> {
  const visited = new Set<string | undefined>();
  let { after } = range;
  do {
    assert.ok(!visited.has(after), "paging must move on");
    visited.add(after);
    const { entries, next } = await store.list({ ...range, after, limit });
    assert.ok(entries.length <= limit, "a page must keep to its limit");
    yield entries;
    after = next;
  } while (after !== undefined);
}

export async function listAll(store: Store, limit: number, range?: KeyRange): Promise<Listed[]> {
  const all: Listed[] = [];
  for await (const entries of pages(store, limit, range)) all.push(...entries);
  return all;
}
