import { afterAll, beforeAll } from "vitest";
import { startPostgres, type PostgresServer } from "../../support/servers-postgres.js";
import { database } from "./cluster.js";
import { killTests } from "./kills.js";

let postgres: PostgresServer;
beforeAll(async () => void (postgres = await startPostgres()));
afterAll(() => postgres.close());

killTests({
  store: () => postgres,
  queue: () => database(postgres),
  async server({ onTestFinished }) {
    const server = await startPostgres();
    onTestFinished(() => server.close());
    return { url: server.url, kill: server.stop, start: server.start };
  },
});
