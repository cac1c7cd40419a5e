/*
 * Plays a user who names the wrong paths, kills runs, starts two at once and undoes at random, beside an application
 * that keeps writing. After each action, every document that the application wrote is still in the store or can be had
 * back from a journal, and none was stepped twice. The seed decides the actions; timing decides how they interleave.
 * For a long run: USER_SEED=100 USER_ROUNDS=10 USER_ACTIONS=30 npm run test:extended -- careless-user
 */
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, expect, test } from "vitest";
import { openRepository, undoRun } from "../../../src/index.js";
import { once } from "../../../src/stores/once.js";
import { folder, readJson } from "../../support/folders.js";
import { startPostgres } from "../../support/servers-postgres.js";
import { startS3 } from "../../support/servers-s3.js";
import { REPOSITORY, nameOf, seeded } from "./documents.js";
import { STORES, documentsBelow } from "./stores.js";
import { User, runsIn } from "./user.js";

const { USER_SEED = 1, USER_ROUNDS = 1, USER_ACTIONS = 12 } = process.env;

const started: { close(): Promise<unknown> }[] = [];
const onDemand = <Server extends (typeof started)[0]>(start: () => Promise<Server>) =>
  once(() => start().then((server) => (started.push(server), server)));
const servers = { postgres: onDemand(startPostgres), s3: onDemand(startS3) };
afterAll(() => Promise.all(started.map((server) => server.close())));

const KINDS = ["files", "files", "sqlite", "postgres", "s3"] as const;
const plays = Array.from({ length: Number(USER_ROUNDS) * KINDS.length }, (_, index) => {
  const seed = Number(USER_SEED) + index;
  return [KINDS[seed % KINDS.length]!, seed] as const;
});

/** A document as the application wrote it, whatever the store has stamped on it or how it spells it. */
const essence = (document: string) => `${nameOf(document)} at version ${JSON.parse(document).schemaVersion}`;

async function inJournals(root: string) {
  const [repository, out] = [await openRepository(root), folder()];
  for (const run of runsIn(root)) {
    if (readJson(root, ".schemachain/runs", run, "run.json").undoable)
      await undoRun(repository, { run, out: path.join(out, run) });
  }
  return documentsBelow(out);
}

test.each(plays)("%s, seed %i", { timeout: 3_600_000 }, async (kind, seed) => {
  const [root, random, timing] = [folder(REPOSITORY), seeded(seed), seeded(-seed)];
  const application = await STORES[kind](root, timing, servers);
  const user = new User(root, application, random);
  const env = kind === "postgres" ? { PGPASSWORD: (await servers.postgres()).password } : {};
  /** By name: what must be there to be had. After a run with no journal, any version of it will do. */
  const originals = new Map<string, string | undefined>(
    (await application.documents()).map((it) => [nameOf(it), essence(it)]),
  );
  const story: string[] = [];

  async function keepEditing(until: Promise<unknown>) {
    let ended = false;
    void until.then(() => (ended = true));
    while (!ended) {
      const edit = await application.edit();
      if (edit?.replaced) originals.delete(nameOf(edit.replaced));
      if (edit) originals.set(nameOf(edit.added), essence(edit.added));
      await sleep(20 + timing.below(100));
    }
  }

  for (let action = 0; action < Number(USER_ACTIONS); action++) {
    const commands = user.next();
    const running = Promise.all(commands.map((command) => user.run(command, env)));
    const isLive = random.oneIn(2);
    if (isLive) await keepEditing(running);
    const results = await running;
    await application.tidy?.();
    story.push(JSON.stringify({ commands, isLive, results }));
    if (commands.some(({ args }) => args.includes("--no-journal")))
      originals.forEach((_, name) => originals.set(name, undefined));

    const all = [...(await application.documents()), ...(await inJournals(root))];
    const found = new Set(all.flatMap((it) => [nameOf(it), essence(it)]));
    const lost = [...originals].map(([name, original]) => original ?? name).filter((it) => !found.has(it));
    const misstepped = all.filter((it) => String(JSON.parse(it).n) !== JSON.parse(it).schemaVersion);
    const crashes = results.filter(({ said }) => /^\s+at /m.test(said));
    expect({ lost, misstepped, crashes }, story.join("\n")).toEqual({ lost: [], misstepped: [], crashes: [] });
  }
  if (process.env.USER_STORY) console.log(story.join("\n"));
});
