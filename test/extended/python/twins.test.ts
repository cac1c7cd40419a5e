import { expect, test } from "vitest";
import { one, openMarkers, repository, text, verify } from "../../checks/verify/repositories.js";
import { schemachain } from "../../support/command.js";
import { folder, projectRoot } from "../../support/folders.js";

test("the project's own repository passes check with no warning", async () => {
  expect((await schemachain(["check", "--json"], { cwd: projectRoot })).json.findings).toEqual([]);
});

test("the project's own repository passes verify", async () => {
  const { status, stdout } = await schemachain(["verify", "--fail-on-loss", "--runs", "20"], { cwd: projectRoot });
  expect(stdout).toMatch(/Verified \d+ steps/);
  expect(status).toBe(0);
});

test("the twins that new writes pass check", async () => {
  const cwd = folder();
  for (const line of ["init", "new note 1.10 --languages ts,py", "check --strict"]) {
    expect((await schemachain(line.split(" "), { cwd })).status, line).toBe(0);
  }
});

test("verify finds, with the smallest document, twins that round halves differently", async () => {
  const python = "def upgrade(doc, context):\n    return {**doc, 'n': round(doc.get('n', 0))}\n";
  const n = { type: "number", minimum: 0 };
  const root = repository(
    "(doc) => ({ ...doc, n: Math.round(doc.n ?? 0) })",
    { n, s: text },
    {},
    { "upgrades/doc/upgrade_v2_from_v1.py": python },
  );
  const { failures, steps } = await verify(root);
  expect(steps[0].twins).toEqual(["upgrade_v2_from_v1.py"]);
  expect(failures).toMatchObject([{ code: "TWINS_DIFFER", pointer: "/n", document: { ...one, n: 0.5 } }]);
  expect(failures[0].message).toMatch(/\.ts gives 1 and .*\.py gives 0/);
});

test("twins agree where a schema leaves markers open, in embedded documents too", async () => {
  const twin = "def upgrade(doc, context):\n    return doc\n";
  const root = folder({ ...openMarkers(), "upgrades/order/upgrade_v2_from_v1.py": twin });
  expect(await verify(root, "order")).toMatchObject({ failures: [], losses: [], steps: [{ type: "order" }] });
});
