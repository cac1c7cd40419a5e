import { setTimeout as sleep } from "node:timers/promises";
import { TABLE, type Rig } from "../../stores/rigs.js";
import { startPostgres } from "../../support/servers-postgres.js";
import { startProxy } from "../../support/servers.js";

export async function postgres(): Promise<Rig> {
  const server = await startPostgres();
  let made = 0;
  return {
    size: 3000,
    secret: server.password,
    close: server.close,
    async fill(texts) {
      const table = `docs_${++made}`;
      await server.query(`CREATE TABLE ${table} (id int PRIMARY KEY, body jsonb)`);
      const rows = "SELECT n - 1, body FROM unnest($1::jsonb[]) WITH ORDINALITY t(body, n)";
      await server.query(`INSERT INTO ${table} ${rows}`, [texts]);
      const select = async (rest: string) =>
        (await server.query(`SELECT body::text FROM ${table} ${rest}`)).map(({ body }) => body as string);
      return {
        args: [server.url, ...TABLE, table],
        read: async (index) => (await select(`WHERE id = ${index}`))[0]!,
        all: () => select("ORDER BY id"),
        async edit(index, change) {
          const client = await server.pool.connect();
          await client.query("BEGIN");
          const { rows } = await client.query(`SELECT body::text FROM ${table} WHERE id = ${index} FOR UPDATE`);
          await client.query(`UPDATE ${table} SET body = $1 WHERE id = ${index}`, [change(rows[0].body)]);
          await sleep(2);
          await client.query("COMMIT");
          client.release();
        },
        async unreliable(fails) {
          const { port, close } = await startProxy(server.port, fails);
          return { args: [server.url.replace(`:${server.port}/`, `:${port}/`), ...TABLE, table], close };
        },
      };
    },
  };
}
