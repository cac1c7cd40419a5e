import { describe, expect, test } from "vitest";
import { failure } from "../support/failure.js";
import { openedAndBundled } from "../support/library.js";
import { RAISE, unmarked } from "../support/repositories.js";

describe.each(await openedAndBundled(unmarked(RAISE)))("%s", (_, repo) => {
  const from = { from: 1 };

  test("upgradeText takes bytes", () => {
    const bytes = new TextEncoder().encode('..{ "é😀": 1.0, "n": 1 }').subarray(2);
    for (const given of [bytes, Buffer.from(bytes), bytes.slice().buffer])
      expect(repo.upgradeText(given, from)).toBe('{ "é😀": 1.0, "n": 2 }');
    expect(repo.upgradeText(Buffer.from('\ufeff{"n":1}'), from)).toBe('\ufeff{"n":2}');
  });

  test("upgradeText refuses what is not UTF-8, and what is no text", () => {
    for (const bad of ["\xe9", "\xed\xa0\x80", "\xc0\xaf", "\xf0\x9f"]) {
      const error = failure(() => repo.upgradeText(Buffer.from(`{"a":"${bad}"}`, "latin1"), { ...from, key: "k" }));
      expect(error).toMatchObject({ code: "BAD_JSON", key: "k", message: expect.stringContaining("Not valid UTF-8") });
    }
    for (const given of [{ n: 1 }, 5, null])
      expect(failure(() => repo.upgradeText(given)).message).toContain("upgrade()");
  });

  test("every method that reads a version takes it from outside", async () => {
    expect(await repo.upgradeAsync({ n: 1 }, { from: "1" })).toEqual({ n: 2 });
    expect(repo.tryUpgrade({ n: 1 }, { from: 2 })).toEqual({ ok: true, document: { n: 1 }, from: "2", to: "2" });
    expect(repo.validate({ n: "" }, { ...from, all: true }).errors).toEqual([
      { pointer: "/n", message: '/n must be integer, but is ""' },
    ]);
    expect(failure(() => repo.upgrade({ n: 1 }, { from: 0 })).code).toBe("UNKNOWN_VERSION");
  });
});
