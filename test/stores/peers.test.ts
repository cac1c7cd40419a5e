import { cpSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import path from "node:path";
import Database from "libsql";
import { expect, test } from "vitest";
import { start } from "../support/command.js";
import { folder, projectRoot } from "../support/folders.js";
import { counter } from "../support/repositories.js";
import { awsEnv } from "../support/servers-s3.js";

function link(root: string, names: string[]) {
  mkdirSync(path.join(root, "node_modules"));
  for (const name of names) {
    symlinkSync(path.join(projectRoot, "node_modules", name), path.join(root, "node_modules", name), "junction");
  }
}

/** As a global install would be: with its dependencies, and none of its optional peers. */
const installed = folder();
cpSync(path.join(projectRoot, "dist"), path.join(installed, "dist"), { recursive: true });
const isPeer = (name: string) => ["pg", "libsql", "better-sqlite3", "@aws-sdk"].includes(name);
link(
  installed,
  readdirSync(path.join(projectRoot, "node_modules")).filter((name) => !isPeer(name)),
);

function setUp() {
  const cwd = folder(counter());
  new Database(path.join(cwd, "app.db")).exec(
    `CREATE TABLE docs (id INTEGER PRIMARY KEY, body); INSERT INTO docs VALUES (1, '{"schemaVersion":"1"}')`,
  );
  const bin = path.join(installed, "dist/bin.cjs");
  const env = { ...awsEnv, NODE_PATH: undefined };
  return { cwd, status: (args: string[]) => start(process.execPath, [bin, "status", ...args], { cwd, env }).done };
}

test.each([
  ["libsql", ["sqlite:app.db", "--table", "docs"]],
  ["pg", ["postgres://127.0.0.1:1/none", "--table", "docs"]],
  ["@aws-sdk/client-s3", ["s3://none/", "--endpoint", "http://127.0.0.1:1"]],
])("without %s, the error has its install line", async (name, args) => {
  expect(await setUp().status(args)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(`npm install ${name}`),
  });
});

test("a client in the working folder's project is found", async () => {
  const { cwd, status } = setUp();
  link(cwd, ["libsql"]);
  expect((await status(["sqlite:app.db", "--table", "docs", "--json"])).json).toMatchObject({ total: 1 });
});
