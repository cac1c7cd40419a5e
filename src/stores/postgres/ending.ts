import { connect } from "node:net";
import type * as pg from "pg";

const CANCEL_REQUEST = 80877102;
const PATIENCE_MS = 2000;

/** What the server tells a client as it connects, and pg's types leave out. */
type Connection = pg.PoolClient & { processID: number; secretKey: number };

/**
 * Gives a function that ends the pool, and cancels the statements that are still under way. The server does not notice
 * that a client has gone while it waits for a lock, and would make the write long after the run has ended.
 */
export function endingOf(pool: pg.Pool): () => Promise<void> {
  const busy = new Set<Connection>();
  pool.on("acquire", (client) => busy.add(client as Connection));
  pool.on("release", (_error, client) => busy.delete(client as Connection));
  return async () => void (await Promise.all([pool.end(), ...[...busy].map(cancel)]));
}

/** By the protocol's own request, which a pooler passes on. `pg_cancel_backend` would get a pooler's made-up process id. */
function cancel({ host, port, processID, secretKey }: Connection): Promise<unknown> {
  const request = Buffer.alloc(16);
  [request.length, CANCEL_REQUEST, processID, secretKey].forEach((word, at) => request.writeInt32BE(word, at * 4));
  const socket = host.startsWith("/") ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
  socket.on("error", () => undefined).setTimeout(PATIENCE_MS, () => socket.destroy());
  socket.resume().write(request);
  return new Promise((resolve) => socket.on("close", resolve));
}
