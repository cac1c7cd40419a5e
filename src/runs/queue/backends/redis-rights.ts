import type { Redis } from "ioredis";
import { messageOf } from "../../../engine/errors/error.js";

export const KEY_PREFIX = "bull:schemachain-";

/** The commands in BullMQ's scripts, by their least number of arguments. */
const IN_SCRIPTS = [
  "time",
  "del exists get hgetall hlen incr llen lpop persist pttl rpop scard smembers type unlink xlen zcard zpopmin",
  "hdel hexists hget hmget lindex lpos lpush pexpire rename rpoplpush rpush sadd set sismember srem zrem zscore",
  "hincrby hmset hset lrange lrem lset ltrim xtrim zadd zcount zrange zrangebyscore zremrangebyrank zrevrange",
  "xadd",
];

/** A transaction gives the errors of its commands apart. */
function wordsOf(error: unknown): string {
  const { previousErrors = [] } = Object(error) as { previousErrors?: unknown[] };
  return [error, ...previousErrors].map(messageOf).join(" ");
}

export function isDenied(error: unknown): boolean {
  return /\bNOPERM\b|ACL failure in script|user executing the script can't/.test(wordsOf(error));
}

/** @param connect gives a connection of its own, for the time of `use` */
export async function missingRight(
  error: unknown,
  connect: (use: (client: Redis) => Promise<string[]>) => Promise<string[]>,
): Promise<string | undefined> {
  if (!isDenied(error)) return undefined;
  const words = wordsOf(error);
  const grant = (rules: string): string => `Grant that with: ACL SETUSER <user> ${rules}`;
  if (/access .*\bkeys?\b/.test(words)) return `It may not use the keys ${KEY_PREFIX}*. ${grant(`~${KEY_PREFIX}*`)}`;
  const named = /run the '([^']+)' command/.exec(words)?.[1];
  const commands = named ? [named] : await connect(deniedInScripts).catch(() => []);
  if (commands.length === 0) return "It may not run a command in one of the queue's scripts. ACL LOG names it.";
  const shown = commands.join(", ").replaceAll("|", " ").toUpperCase();
  return `It may not run ${shown}. ${grant(commands.map((it) => `+${it}`).join(" "))}`;
}

/** Before 7.2, Redis does not say what a script was denied. It checks what is put into a transaction, unrun. */
async function deniedInScripts(client: Redis): Promise<string[]> {
  await client.call("multi");
  const asked = IN_SCRIPTS.flatMap((names, count) =>
    names.split(" ").map((name) =>
      client.call(name, ...Array<string>(count).fill(`${KEY_PREFIX}probe`)).then(
        () => [],
        (error: unknown) => (isDenied(error) ? [name] : []),
      ),
    ),
  );
  // Closing the connection drops the transaction.
  return (await Promise.all(asked)).flat();
}
