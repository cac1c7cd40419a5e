import assert from "node:assert/strict";
import type { Store, Stored, Write } from "../../stores/store.js";
import {
  counter,
  fill,
  increment,
  keysOf,
  listAll,
  mustRead,
  numberIn,
  pages,
  textOf,
  writeOne,
  type Check,
} from "./steps.js";

export const CONTRACT: Record<string, Check> = {
  async "an empty store lists nothing and reads nothing"({ store, key }) {
    assert.ok(store.id, "the store needs an id");
    assert.deepEqual(await listAll(store, 10), []);
    assert.equal(await store.read(key(0)), undefined);
    assert.equal((await store.write([])).length, 0);
  },

  async "what is written is read back exactly"({ store, key }) {
    const awkward = '{ "id": 9007199254740993123,\t"price": 7.50, "text": "é 漢 😀 \\u00e9 \\" \\\\ \' $1 ?" }\r\n';
    for (const [index, body] of [awkward, Buffer.from(awkward), `{"long": "${"x".repeat(200_000)}"}`].entries()) {
      assert.equal(await writeOne(store, { key: key(index), body }), "written");
      const found = textOf((await mustRead(store, key(index))).body);
      if (!store.normalises) assert.equal(found, textOf(body));
      assert.deepEqual(JSON.parse(found), JSON.parse(textOf(body)));
      assert.equal(found.includes("9007199254740993123"), index < 2, "a long integer must keep its digits");
    }
  },

  async "pages hold every key once, in one order whatever their size"({ store, key }) {
    const keys = await fill(store, key, 23);
    const order = keysOf(await listAll(store, 100));
    assert.deepEqual(order.toSorted(), keys.toSorted());
    for (const limit of [1, 7, 23]) assert.deepEqual(keysOf(await listAll(store, limit)), order);
  },

  async "a range starts after one key and ends with another"({ store, key }) {
    await fill(store, key, 12);
    const order = keysOf(await listAll(store, 100));
    assert.deepEqual(keysOf(await listAll(store, 2, { after: order[2], until: order[7] })), order.slice(3, 8));
    assert.deepEqual(keysOf(await listAll(store, 5, { until: order[0] })), order.slice(0, 1));
    assert.deepEqual(await listAll(store, 5, { after: order.at(-1) }), []);
  },

  async "ranges and count, where the store has them, cover every key"({ store, key }) {
    await fill(store, key, 20);
    const order = keysOf(await listAll(store, 100));
    assert.ok([undefined, 20].includes(await store.count?.()), "count must be right for a small store");
    for (const skipped of [0, 4]) {
      const after = order[skipped - 1];
      const found: string[] = [];
      for await (const range of store.ranges?.(5, after) ?? [{ after }]) {
        found.push(...keysOf(await listAll(store, 100, range)));
      }
      assert.deepEqual(found, order.slice(skipped));
    }
  },

  async "a body over maxSize is left out of the page"({ store, key }) {
    await writeOne(store, { key: key(0), body: `{"long": "${"x".repeat(5000)}"}` });
    const [entry] = (await store.list({ limit: 10, maxSize: 1000 })).entries;
    assert.equal(entry?.key, key(0));
    assert.equal(entry.body, undefined);
    assert.ok((entry.size ?? Infinity) > 5000, "a size must be right");
  },

  async "rewriting each page while paging meets every key once"({ store, key }) {
    const keys = await fill(store, key, 10);
    for await (const entries of pages(store, 3)) {
      const writes: Write[] = [];
      for (const entry of entries) {
        const expected = entry.body === undefined ? await mustRead(store, entry.key) : (entry as Stored);
        writes.push(increment(expected));
      }
      assert.ok((await store.write(writes)).every((result) => result === "written"));
    }
    for (const each of keys) assert.equal(numberIn(await mustRead(store, each)), 1);
  },

  async "a stale write is a conflict, and the rest of its batch is written"({ store, key }) {
    const keys = await fill(store, key, 3);
    const before = await Promise.all(keys.map((each) => mustRead(store, each)));
    // The edit has the same length and comes at once, which a revision made of size and time would miss.
    assert.equal(await writeOne(store, { key: key(1), body: counter(7), expected: before[1] }), "written");
    assert.deepEqual(await store.write(before.map(increment)), ["written", "conflict", "written"]);
    assert.deepEqual(await Promise.all(keys.map(async (each) => numberIn(await mustRead(store, each)))), [1, 7, 1]);
  },

  async "a write changes its own key, and no other that holds the same value"({ store, key }) {
    const keys = await fill(store, key, 12);
    assert.equal(await writeOne(store, increment(await mustRead(store, key(1)))), "written");
    for (const each of keys) assert.equal(numberIn(await mustRead(store, each)), each === key(1) ? 1 : 0);
    assert.equal((await listAll(store, 100)).length, keys.length);
  },

  async "of two writes of one key in a batch, one is made"({ store, key }) {
    await fill(store, key, 1);
    const expected = await mustRead(store, key(0));
    const results = await store.write([1, 2].map((n) => ({ key: key(0), body: counter(n), expected })));
    assert.equal(results.filter((result) => result === "written").length, 1);
    assert.equal(numberIn(await mustRead(store, key(0))), results.indexOf("written") + 1);
  },

  async "a write that expects no value never replaces one"({ store, key }) {
    await fill(store, key, 1);
    const writes = [0, 1].map((index) => ({ key: key(index), body: counter(5) }));
    assert.deepEqual(await store.write(writes), ["conflict", "written"]);
    assert.equal(numberIn(await mustRead(store, key(0))), 0);
  },

  async "a write that expects a value never creates one"({ store, key }) {
    await fill(store, key, 1);
    const expected = { ...(await mustRead(store, key(0))), key: key(1) };
    assert.equal(await writeOne(store, increment(expected)), "conflict");
    assert.equal(await store.read(key(1)), undefined);
  },

  async "of concurrent writers that create one key, one wins"({ store, key, connect }) {
    const writers = await Promise.all([1, 2, 3, 4].map(connect));
    const results = await Promise.all(writers.map((it, n) => writeOne(it, { key: key(0), body: counter(n) })));
    assert.deepEqual(results.toSorted(), ["conflict", "conflict", "conflict", "written"]);
    assert.equal(numberIn(await mustRead(store, key(0))), results.indexOf("written"));
  },

  async "concurrent writers lose no update"({ store, key, connect }) {
    const keys = await fill(store, key, 2);
    const writers = await Promise.all([1, 2, 3, 4].map(connect));
    const raise = async (writer: Store, each: string): Promise<void> => {
      for (let attempt = 0; attempt < 200; attempt++) {
        if ((await writeOne(writer, increment(await mustRead(writer, each)))) === "written") return;
      }
      assert.fail("a writer met nothing but conflicts");
    };
    const work = async (writer: Store): Promise<void> => {
      for (const each of [...keys, ...keys, ...keys]) await raise(writer, each);
    };
    await Promise.all(writers.map(work));
    for (const each of keys) assert.equal(numberIn(await mustRead(store, each)), writers.length * 3);
  },
};
