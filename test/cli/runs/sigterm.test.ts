import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import path from "node:path";
import Database from "libsql";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { listFiles, read, writeFiles } from "../../support/folders.js";
import { chain, counter } from "../../support/repositories.js";
import { lines, project, v1, v2 } from "../../support/runs.js";
import { forward, startHttp, startS3, type S3Server } from "../../support/servers-s3.js";
import { anotherHost, stoppedReport, terminated } from "../../support/stopping.js";

const has = (root: string, file: string) => () => existsSync(path.join(root, file));

/** For `node -r`: makes the file `reached` once the command heeds signals. */
const listening = `process.on("newListener", (name) => name === "SIGTERM" && setTimeout(() => require("fs").writeFileSync("reached", ""), 300));`;

describe.concurrent("SIGTERM ends a run with its report", () => {
  test.for(["data", "data/**/*.json"])("while it lists %s", async (source) => {
    const slowDisk = `const fs = require("fs"), { readdirSync } = fs;
      fs.readdirSync = (folder, how) => {
        if (/slow-\\d+$/.test(folder)) {
          fs.appendFileSync("reached", ".");
          Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
        }
        return readdirSync(folder, how);
      };`;
    const { root } = project({ ...counter(), "data/a.json": v1(0), "slow.cjs": slowDisk });
    for (let n = 0; n < 200; n++) mkdirSync(path.join(root, `data/slow-${n}`));
    const how = { cwd: root, env: { NODE_OPTIONS: `-r ${root}/slow.cjs` } };
    expect(await stoppedReport(["upgrade", source, "--write"], how, has(root, "reached"))).toMatchObject({ total: 0 });
    expect(read(root, "reached").length).toBeLessThan(200);
  });

  test("while a step loops", async () => {
    const step = 'import fs from "node:fs"; export default () => { fs.writeFileSync("reached", ""); for (;;); };';
    const { root } = project({ ...chain(step), "data/a.json": v1(0) });
    await stoppedReport(["upgrade", "data", "--write"], { cwd: root }, has(root, "reached"));
    expect(read(root, "data/a.json")).toBe(v1(0));
  });

  test.for(["-", ...(process.platform === "linux" ? ["pipe"] : [])])("while %s gives nothing", async (source) => {
    const { root } = project({ ...counter(), "listening.cjs": listening });
    if (source === "pipe") execFileSync("mkfifo", [path.join(root, "pipe")]);
    const how = { cwd: root, env: { NODE_OPTIONS: `-r ${root}/listening.cjs` }, keepsInputOpen: true };
    await stoppedReport(["status", source], how, has(root, "reached"));
  });

  test("while it connects to a server that never answers", async () => {
    let isReached = false;
    const server = createServer((socket) => void ((isReached = true), socket.resume().on("error", () => undefined)));
    await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
    const url = `postgres://app@127.0.0.1:${(server.address() as AddressInfo).port}/db`;
    const how = { cwd: project(counter()).root };
    await stoppedReport(["status", url, "--table", "docs"], how, () => isReached).finally(() => server.close());
  });

  test("while SQLite is locked, and an undo too", async () => {
    const { root, run } = project(counter());
    const database = new Database(path.join(root, "app.db"));
    database.exec(`CREATE TABLE docs (id INTEGER PRIMARY KEY, body); INSERT INTO docs VALUES (1, '${v1(0)}')`);
    const upgrade = ["upgrade", "sqlite:app.db", "--table", "docs", "--write"];
    database.exec("BEGIN IMMEDIATE");
    const first = await stoppedReport(upgrade, { cwd: root }, () => listFiles(root).some((it) => it.endsWith(".log")));
    database.exec("ROLLBACK");
    expect((await run([...upgrade, "--json"])).json).toMatchObject({ run: first.run, upgraded: 1 });
    database.exec("BEGIN IMMEDIATE");
    const isUndoing = () => read(root, ".schemachain/runs", first.run, "run.json").includes("undoing");
    expect(await stoppedReport(["undo"], { cwd: root }, isUndoing)).toMatchObject({ restored: 0, failed: 0 });
    database.exec("ROLLBACK");
    expect((await run("runs --json")).json.runs).toMatchObject([{ state: "partly undone" }]);
    expect((await run("undo --json")).json).toMatchObject({ run: first.run, restored: 1, failed: 0 });
  });
});

describe.concurrent("on S3", () => {
  let s3: S3Server;
  beforeAll(async () => void (s3 = await startS3()));
  afterAll(() => s3.close());

  /** One object and its journal, behind a proxy that holds or refuses the requests which fit `trouble`. */
  async function setUp(prefix: string, trouble: RegExp, status?: number) {
    await s3.put(`${prefix}/a.json`, v1(0));
    const state = { isOn: true, met: 0 };
    const proxy = await startHttp((request, response) => {
      if (!state.isOn || !trouble.test(`${request.method} ${request.url}`)) return forward(request, response, s3.port);
      state.met++;
      if (status) response.writeHead(status).end();
    });
    const { root, run } = project(counter());
    writeFiles(root, { "host.cjs": anotherHost });
    const how = { cwd: root, env: { NODE_OPTIONS: `-r ${root}/host.cjs` } };
    const journal = ["--journal-dir", `s3://${s3.bucket}/j-${prefix}`, "--endpoint", s3.endpointAt(proxy.port)];
    const upgrade = ["upgrade", `s3://${s3.bucket}/${prefix}/`, "--write", ...journal];
    async function expectResumedAtOnce() {
      state.isOn = false;
      const { json, stderr } = await run([...upgrade, "--json"], how);
      expect([json.upgraded, stderr.includes("Waiting")]).toEqual([1, false]);
      expect(await (await s3.get(`${prefix}/a.json`)).Body?.transformToString()).toBe(v2(1));
      expect((await run(["runs", ...journal, "--json"], how)).json.runs).toMatchObject([{ state: "finished" }]);
      await proxy.close();
    }
    return { state, how, upgrade, expectResumedAtOnce };
  }

  test.for([
    ["a read hangs", /^GET .*a\.json/, undefined],
    ["a write hangs", /^PUT .*a\.json/, undefined],
    ["it backs off", /^PUT .*a\.json/, 503],
  ] as const)(
    "SIGTERM ends a run while %s, and another machine resumes it at once",
    async ([name, trouble, status]) => {
      const { state, how, upgrade, expectResumedAtOnce } = await setUp(name.replaceAll(" ", "-"), trouble, status);
      const { notes = [] } = await stoppedReport(upgrade, how, () => state.met > (status ? 3 : 0));
      if (name === "a write hangs") expect(notes).toEqual([expect.stringMatching(/not answered/)]);
      await expectResumedAtOnce();
    },
  );

  test("the deadline ends a run whose journal hangs, and frees it for another machine", async () => {
    const { state, how, upgrade, expectResumedAtOnce } = await setUp(
      "deadline",
      /\.log\/|prefix=j-.*runs%2F[^%]+%2F(&|$)/,
    );
    const short = { ...how, env: { ...how.env, SCHEMACHAIN_STOP_SECONDS: "12" } };
    expect((await terminated(upgrade, short, () => state.met > 0)).metDeadline).toBe(true);
    await expectResumedAtOnce();
  });
});

test("the deadline ends a run whose output nobody reads", async () => {
  const input = lines(20_000, (n) => v1(n));
  const { root } = project({ ...counter(), "a.ndjson": input, "listening.cjs": listening });
  const env = { NODE_OPTIONS: `-r ${root}/listening.cjs`, SCHEMACHAIN_STOP_SECONDS: "1" };
  await terminated(["upgrade", "a.ndjson", "--out", "-"], { cwd: root, env }, has(root, "reached"), { reads: false });
});
