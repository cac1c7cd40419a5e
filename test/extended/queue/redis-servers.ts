import { spawn } from "node:child_process";
import { once } from "node:events";
import { Redis } from "ioredis";
import type { TestContext } from "vitest";
import { folder } from "../../support/folders.js";
import { freePort } from "../../support/servers.js";
import { until } from "./cluster.js";

/** The redis-server on PATH, on loopback, for one test. */
export async function startRedis({ onTestFinished }: TestContext, { keepsData = true, more = {} } = {}) {
  const port = await freePort();
  const settings = { port, bind: "127.0.0.1", dir: folder(), save: "", requirepass: "secret", appendfsync: "always" };
  const args = Object.entries({ ...settings, ...more }).flatMap(([name, value]) => [`--${name}`, String(value)]);
  let kill = async (): Promise<unknown> => undefined;
  const start = () =>
    new Promise((resolve, reject) => {
      const child = spawn("redis-server", [...args, "--appendonly", keepsData ? "yes" : "no"]);
      const exited = once(child, "exit");
      kill = () => (child.kill("SIGKILL"), exited);
      exited.then(() => reject(new Error("redis-server ended")), reject);
      child.stdout.on("data", (chunk) => /Ready to accept/.test(chunk) && resolve(undefined));
    });
  await start();
  onTestFinished(async () => void (await kill()));
  const url = `redis://:secret@127.0.0.1:${port}`;
  async function call(line: string): Promise<any> {
    const [client, [name, ...words]] = [new Redis(url), line.split(" ")];
    return client.call(name!, ...words).finally(() => client.disconnect());
  }
  /** Gives the URL of a user with these rules. */
  const user = async (rules: string, name = "app") => {
    await call(`ACL SETUSER ${name} on >hunter2 ${rules}`);
    return url.replace(":secret", `${name}:hunter2`);
  };
  return { url, port, start, kill: () => kill(), call, user };
}

/** Three nodes, of which the last two hold the two queues that every run has. */
export async function startRedisCluster(context: TestContext) {
  const nodes: (Awaited<ReturnType<typeof startRedis>> & { bus: number })[] = [];
  for (const slots of ["0 6999", "7000 13999", "14000 16383"]) {
    const bus = await freePort();
    const more = { "cluster-enabled": "yes", "cluster-port": bus, "cluster-announce-ip": "127.0.0.1" };
    const node = { ...(await startRedis(context, { more })), bus };
    await node.call(`CLUSTER ADDSLOTSRANGE ${slots}`);
    for (const other of nodes) await node.call(`CLUSTER MEET 127.0.0.1 ${other.port} ${other.bus}`);
    nodes.push(node);
  }
  const all = (line: string) => Promise.all(nodes.map((node) => node.call(line)));
  await until(async () => (await all("CLUSTER INFO")).every((info) => info.includes("cluster_state:ok")));
  return {
    url: nodes[0]!.url,
    all,
    kill: () => Promise.all(nodes.map((node) => node.kill())),
    start: () => Promise.all(nodes.map((node) => node.start())),
    /** Gives its URL on each node. */
    user: (rules: string) => Promise.all(nodes.map((node) => node.user(rules))),
  };
}

/** As docs/queue.md gives them. */
export const LEAST_RIGHTS = "~bull:schemachain-* +@read +@write +@scripting +@transaction +time -@dangerous";
