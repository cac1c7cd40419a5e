import assert from "node:assert/strict";
import { sameVersion } from "../../stores/same-value.js";
import type { Store, Stored, StoredVersion } from "../../stores/store.js";
import { counter, fill, increment, keysOf, listAll, mustRead, numberIn, writeOne, type Check } from "./steps.js";

export const sharedKeys = (add: (store: Store, key: string, body: string) => unknown): Record<string, Check> => ({
  async "a key that has come to name two values is neither read nor written"({ store, key }) {
    for (const [index, n] of [0, 7].entries()) {
      await add(store, key(index), counter(0));
      const expected = await mustRead(store, key(index));
      await add(store, key(index), counter(n));
      assert.notEqual((await store.write([increment(expected)]))[0], "written");
      await assert.rejects(store.read(key(index)));
    }
    assert.deepEqual(((await listAll(store, 100)) as Stored[]).map(numberIn).toSorted(), [0, 0, 0, 7]);
  },
});

export const filtered = (
  setChosen: (store: Store, key: string, isChosen: boolean) => unknown,
): Record<string, Check> => ({
  async "a value that has left the store's filter is neither listed, read nor written"({ store, key }) {
    const keys = await fill(store, key, 2);
    const before = await Promise.all(keys.map((each) => mustRead(store, each)));
    await setChosen(store, key(0), false);
    assert.deepEqual(await store.write(before.map(increment)), ["conflict", "written"]);
    assert.equal(await store.read(key(0)), undefined);
    assert.deepEqual(keysOf(await listAll(store, 10)), [key(1)]);
    await setChosen(store, key(0), true);
    assert.equal(numberIn(await mustRead(store, key(0))), 0);
  },
});

async function assertHolds(store: Store, key: string, n: number, version: StoredVersion): Promise<Stored> {
  const stored = await mustRead(store, key);
  assert.equal(numberIn(stored), n);
  assert.ok(sameVersion(stored.version, version), `${key} must have the version ${version}, not ${stored.version}`);
  return stored;
}

export const versioned = ([first, second]: readonly [string | number, string | number]): Record<string, Check> => ({
  async "a version is read, listed and written with its document"({ store, key }) {
    assert.ok(store.versionKind, "the store needs a versionKind");
    await writeOne(store, { key: key(0), body: counter(0), version: first });
    await writeOne(store, { ...increment(await assertHolds(store, key(0), 0, first)), version: second });
    await writeOne(store, increment(await assertHolds(store, key(0), 1, second)));
    const expected = await assertHolds(store, key(0), 2, second);
    assert.equal((await listAll(store, 10))[0]?.version, expected.version);
    await writeOne(store, { ...increment(expected), version: null });
    await assertHolds(store, key(0), 3, null);
  },

  async "a version alone can be written, and that makes an earlier read stale"({ store, key }) {
    const changes = [
      [first, second],
      [null, first],
      [first, null],
    ] as const;
    for (const [index, [before, after]] of changes.entries()) {
      await writeOne(store, { key: key(index), body: counter(0), version: before });
      const expected = await mustRead(store, key(index));
      assert.equal(
        await writeOne(store, { key: key(index), body: expected.body, version: after, expected }),
        "written",
      );
      assert.equal(await writeOne(store, { ...increment(expected), version: second }), "conflict");
      await assertHolds(store, key(index), 0, after);
    }
  },
});
