import type * as IORedis from "ioredis";
import { SchemachainError, messageOf } from "../../../engine/errors/error.js";
import { loadPeer } from "../../../stores/peer.js";
import { CONNECT_MS, type Access, type Backend } from "./backend.js";
import { KEY_PREFIX, isDenied, missingRight } from "./redis-rights.js";

const RECONNECT_MS = 1000;

interface Traits {
  /** A script may only use keys of one slot. That also holds behind some proxies, which look like one server. */
  hasSlots: boolean;
  /** The URL's parts, where the client must find the node of a slot itself. */
  cluster: IORedis.RedisOptions | undefined;
  /** Managed servers often withhold INFO, which serves only to check the version and the settings. */
  allowsInfo: boolean;
}

/** One Redis, or a cluster by way of any of its nodes. */
export class RedisBackend implements Backend {
  readonly name: string;
  private traits: Traits | undefined;
  private readonly clusters = new Map<string, Promise<IORedis.Cluster>>();
  private isClosed = false;

  constructor(private readonly url: string) {
    this.name = nameOf(url);
  }

  async access(queue: string, role: "queue" | "worker"): Promise<Access> {
    const { hasSlots, cluster, allowsInfo } = (this.traits ??= await this.withClient(traitsOf));
    const enableOfflineQueue = role === "worker";
    const settings = { connectTimeout: CONNECT_MS, enableReadyCheck: allowsInfo };
    const connection = cluster
      ? await this.cluster(role, cluster, settings)
      : { url: this.url, retryStrategy: this.retryDelay, enableOfflineQueue, ...settings };
    // Braces put all keys of a queue into one slot. One server keeps the names under which it may hold a run.
    const name = `schemachain-${hasSlots ? `{${queue}}` : queue}`;
    return { name, options: { connection, skipVersionCheck: !allowsInfo } };
  }

  missingRight(error: unknown): Promise<string | undefined> {
    return missingRight(error, (use) => this.withClient(use));
  }

  close(): void {
    this.isClosed = true;
    for (const cluster of this.clusters.values()) cluster.then((it) => it.disconnect()).catch(() => undefined);
  }

  private readonly retryDelay = (): number | undefined => (this.isClosed ? undefined : RECONNECT_MS);

  private get ioredis(): typeof IORedis {
    return loadPeer("ioredis", "A queue on Redis") as typeof IORedis;
  }

  /** BullMQ leaves a client that it is given open, so all queues share one, and all workers another. */
  private cluster(role: string, url: IORedis.RedisOptions, settings: IORedis.RedisOptions): Promise<IORedis.Cluster> {
    const { host, port, username, password, tls, family } = url;
    const connect = async (): Promise<IORedis.Cluster> => {
      const cluster = new this.ioredis.Cluster([{ host, port }], {
        redisOptions: { username, password, tls, family, maxRetriesPerRequest: null, ...settings },
        lazyConnect: true,
        enableOfflineQueue: role === "worker",
        enableReadyCheck: false,
        clusterRetryStrategy: this.retryDelay,
        slotsRefreshTimeout: CONNECT_MS,
        slotsRefreshInterval: 5000,
        // A certificate is made out to the name, not to the address behind it.
        dnsLookup: (name, found) => found(null, name),
      });
      await connected(cluster.setMaxListeners(0)).catch((error: unknown) => {
        this.clusters.delete(role);
        throw error;
      });
      return cluster;
    };
    const cluster = this.clusters.get(role) ?? connect();
    this.clusters.set(role, cluster);
    return cluster;
  }

  private async withClient<T>(use: (client: IORedis.Redis) => Promise<T>): Promise<T> {
    const client = new this.ioredis.Redis(this.url, {
      lazyConnect: true,
      enableReadyCheck: false,
      connectTimeout: CONNECT_MS,
      commandTimeout: CONNECT_MS,
      retryStrategy: () => null,
    });
    await connected(client);
    return use(client).finally(() => client.disconnect());
  }
}

/** The cause comes as an event, and `connect` only says that the connection is closed. */
async function connected(client: IORedis.Redis | IORedis.Cluster): Promise<void> {
  try {
    await new Promise((resolve, reject) => void client.on("error", reject).connect().then(resolve, reject));
  } catch (error) {
    client.disconnect();
    throw error;
  }
}

/** Asks in ways that need no right beyond those of the queue itself. */
async function traitsOf(client: IORedis.Redis): Promise<Traits> {
  const succeeds = (call: Promise<unknown>, isAnswer: (error: unknown) => boolean): Promise<boolean> =>
    call.then(
      () => true,
      (error: unknown) => {
        if (isAnswer(error)) return false;
        throw error;
      },
    );
  const isUnknown = (error: unknown): boolean => /^ERR\b/.test(messageOf(error));
  const acrossSlots = client.eval("return 1", 2, `${KEY_PREFIX}{a}`, `${KEY_PREFIX}{b}`);
  const hasSlots = !(await succeeds(acrossSlots, (error) => /\bCROSSSLOT\b/.test(messageOf(error))));
  const isCluster = hasSlots && (await succeeds(client.cluster("SLOTS"), isUnknown)) && (await namesNodes(client));
  const allowsInfo = await succeeds(client.info("server"), (error) => isDenied(error) || isUnknown(error));
  return { hasSlots, cluster: isCluster ? client.options : undefined, allowsInfo };
}

/** A node that is alone does not know its own address, and ioredis would pass it over. It serves all slots. */
async function namesNodes(client: IORedis.Redis): Promise<boolean> {
  const masters = (await client.cluster("SLOTS")).map(([, , master]) => master ?? []);
  if (masters.every(([host]) => host)) return true;
  if (new Set(masters.map(([, , id]) => id)).size === 1) return false;
  throw new Error("the nodes of this cluster do not tell their addresses. Set cluster-preferred-endpoint-type to ip");
}

function nameOf(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // A password with a bare "/", "?" or "#" spills into the other parts, so none of them may be shown.
  if (url?.host && /^rediss?:$/.test(url.protocol) && /^\/?\d*$/.test(url.pathname) && !/[?#].*@/.test(text))
    return `${url.protocol}//${url.host}${url.pathname}`;
  throw new SchemachainError(
    "BAD_OPTION",
    "--queue takes redis://user:password@host:port/0, rediss://… or postgres://user:password@host:port/database. " +
      "Percent-encode any of / ? # @ in the password.",
  );
}
