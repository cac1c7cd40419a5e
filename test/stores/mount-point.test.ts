import fs from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { filesStore } from "../../src/stores/files.js";
import { folder, listFiles, read } from "../support/folders.js";

test.skipIf(process.platform === "win32")("a file that is a mount point stays, and the way out is named", async () => {
  const root = folder({ "a.json": "{}" });
  // Mounting takes privileges, so this gives the answer that the system gives for such a file.
  const rename = vi.spyOn(fs, "renameSync").mockImplementation(() => {
    throw Object.assign(new Error("resource busy or locked"), { code: "EBUSY" });
  });
  onTestFinished(() => rename.mockRestore());
  const [result] = await filesStore(root).write([
    { key: "a.json", body: "[]", expected: { key: "a.json", body: "{}" } },
  ]);
  expect(result).toMatchObject({ message: expect.stringMatching(/is a mount point.*Mount the folder/) });
  expect([listFiles(root), read(root, "a.json")]).toEqual([["a.json"], "{}"]);
});
