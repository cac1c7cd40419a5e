import { existsSync, mkdirSync, symlinkSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { bin, start } from "../support/command.js";
import { folder, listFiles, projectRoot, read, writeFiles } from "../support/folders.js";

const blocks = [...read(projectRoot, "README.md").matchAll(/^```\w+\n(.*?)^```/gms)].map((match) => match[1]!);
const shell = (script: string, cwd: string) =>
  start("sh", ["-ec", script.replaceAll("npx schemachain", `"${process.execPath}" "${bin}"`)], { cwd }).done;

test("the first command upgrades the sample books", async () => {
  const out = folder();
  const { status, stdout } = await shell(blocks[0]!.replace("npm ci && ", "").replace("/tmp", out), projectRoot);
  expect([status, stdout]).toEqual([0, expect.stringContaining("12 documents: 10 upgraded")]);
  expect(read(out, "books.ndjson").match(/"schemaVersion":"2.0.0"/g)).toHaveLength(12);
});

test("the first upgrade works in an empty project, from the command to the application", async () => {
  const root = folder();
  mkdirSync(path.join(root, "node_modules"));
  symlinkSync(projectRoot, path.join(root, "node_modules/schemachain"));
  const { status, stdout, stderr } = await shell(blocks[1]!, root);
  expect(status, stdout + stderr).toBe(0);
  expect(stdout).toContain("1 document: 1 upgraded");
  expect(read(root, "notes.ndjson")).toBe('{"schemaVersion":"1.0.0","text":"Buy milk"}\n');
  writeFiles(root, { "app.mjs": blocks[2] });
  expect((await start(process.execPath, ["app.mjs"], { cwd: root }).done).stdout).toMatch(/2\.0\.0.*Buy milk.*false/s);
});

test("every link between the docs leads somewhere", () => {
  const pages = ["README.md", ...listFiles(path.join(projectRoot, "docs")).map((file) => `docs/${file}`)];
  const anchors = (file: string) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map((match) =>
      match[1]!
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = pages
    .filter((page) => page.endsWith(".md"))
    .flatMap((page) =>
      [...read(projectRoot, page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map((link) => ({ page, link })),
    )
    .filter(({ page, link: [, target, anchor] }) => {
      const file = path.join(projectRoot, target ? path.join(path.dirname(page), target) : page);
      return !existsSync(file) || (anchor !== "" && !anchors(file).includes(anchor!));
    });
  expect(broken.map(({ page, link }) => `${page}: ${link[0]}`)).toEqual([]);
});
