import { execFileSync } from "node:child_process";
import path from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { schemachain } from "../../support/command.js";
import { folder, read } from "../../support/folders.js";
import { counter } from "../../support/repositories.js";
import { startPostgres, type PostgresServer } from "../../support/servers-postgres.js";

let server: PostgresServer;

function certificate(): string {
  const cwd = folder();
  const subject = "-subj /CN=db -addext subjectAltName=IP:127.0.0.1";
  const command = `req -x509 -newkey rsa:2048 -nodes ${subject} -keyout server.key -out server.crt`;
  execFileSync("openssl", command.split(" "), { cwd, stdio: "ignore" });
  return cwd;
}

const status = (query: string, env: Record<string, string> = {}) =>
  schemachain(["status", server.url + query, "--table", "docs"], { cwd: folder(counter()), env });

beforeAll(async () => {
  server = await startPostgres();
  await server.query(`CREATE TABLE docs (id int PRIMARY KEY, body jsonb);
    INSERT INTO docs VALUES (1, '{"schemaVersion":"1","n":0}')`);
});
afterAll(() => server.close());

test("TLS that is asked for is never done without", async () => {
  expect((await status("?sslmode=require")).stderr).toMatch(/TLS to .* failed.*sslmode=disable/);
  expect((await status("", { PGSSLMODE: "prefer" })).status).toBe(2);
  expect((await status("", { PGREQUIRESSL: "1" })).status).toBe(2);
  expect((await status("?sslmode=disable&sslmode=require")).status).toBe(2);
});

test("a server that demands TLS is reached, and checked as far as the settings say", async () => {
  const [own, other] = [certificate(), certificate()];
  const authorities = { own: path.join(own, "server.crt"), other: path.join(other, "server.crt") };
  for (const name of ["server.key", "server.crt"]) server.put(name, read(own, name));
  server.put("postgresql.auto.conf", "ssl = on\n");
  server.put("pg_hba.conf", "hostssl all all 127.0.0.1/32 password\n");
  await server.stop();
  await server.start();
  const cases: [query: string, env: Record<string, string>, advice?: string][] = [
    ["", {}],
    ["", { PGSSLROOTCERT: authorities.own }],
    ["", { PGSSLMODE: "verify-full", PGSSLROOTCERT: authorities.own }],
    ["?sslmode=require", { PGSSLROOTCERT: authorities.own }],
    [`?sslmode=verify-full&sslrootcert=${authorities.own}`, {}],
    ["?sslmode=no-verify", {}],
    ["", { PGSSLROOTCERT: authorities.other }, "PGSSLROOTCERT"],
    ["?sslmode=require", {}, "PGSSLROOTCERT"],
    ["?ssl=true", {}, "PGSSLROOTCERT"],
    ["?sslmode=verify-full", { PGSSLMODE: "no-verify" }, "PGSSLROOTCERT"],
    ["?sslmode=disable", {}, "Take sslmode=disable away"],
  ];
  for (const [query, env, advice] of cases) {
    const result = await status(query, env);
    expect(result.status, `${query} ${JSON.stringify(env)} ${result.stderr}`).toBe(advice ? 2 : 0);
    if (advice) expect(result.stderr).toMatch(new RegExp(`TLS to .* failed.*${advice}`));
    expect(result.stderr).not.toContain(server.password);
  }
});
