import { describe, expect, it } from "vitest";
import { openRepository } from "../../../src/index.js";
import { failure } from "../../support/failure.js";
import { folder } from "../../support/folders.js";
import { schema } from "../../support/repositories.js";

/** Steps are given as `from>to` or, for downgrades, `from<to`. Each adds the version that it reaches to `seen`. */
async function graph(current: string, links: Record<string, unknown>, steps: string[]) {
  const schemas = Object.entries(links).map(([label, previous]) => [
    `schemas/doc/${label}/schema.json`,
    schema(label, previous),
  ]);
  const modules = steps.map((step) => {
    const [from, to] = step.split(/[<>]/);
    const name = `${step.includes(">") ? "up" : "down"}grade_v${to}_from_v${from}`;
    return [`upgrades/doc/${name}.js`, "export default (doc, { to }) => ({ ...doc, seen: [...doc.seen, to] });"];
  });
  return openRepository<object>(folder({ current_version: current, ...Object.fromEntries([...schemas, ...modules]) }));
}
const at = (schemaVersion: string) => ({ schemaVersion, seen: [] });

it("follows the links, never the order of the labels", async () => {
  const labels = ["1.0.0-beta.2", "1.0.0", "1.9.0", "1.10.0", "0.1"];
  const links = Object.fromEntries(labels.map((label, index) => [label, labels[index - 1]]));
  const repo = await graph(
    "0.1",
    links,
    labels.slice(1).map((label, index) => `${labels[index]}>${label}`),
  );
  expect(repo.upgrade(at("1.0.0-beta.2")).seen).toEqual(labels.slice(1));
});

describe("a line of versions with a draft", async () => {
  const repo = await graph("4", { 1: undefined, 2: "1", 3: "2", 4: "3", 5: "4" }, [
    "1>2",
    "2>3",
    "3>4",
    "1>3",
    "4>5",
    "3<2",
  ]);

  it("takes the fewest steps", () => expect(repo.upgrade(at("1")).seen).toEqual(["3", "4"]));

  it("reaches the draft only when asked", () => {
    expect(repo.tryUpgrade(at("3"), { to: "v5" })).toMatchObject({ ok: true, from: "3", to: "5" });
    expect(failure(() => repo.upgrade(at("5"))).code).toBe("NEWER_VERSION");
    expect(failure(() => repo.upgrade(at("1"), { to: "6" })).code).toBe("UNKNOWN_VERSION");
  });

  it("goes down, and names each downgrade that is missing", () => {
    expect(repo.downgrade(at("3"), { to: "2" })).toEqual({ schemaVersion: "2", seen: ["2"] });
    expect(failure(() => repo.downgrade(at("4"), { to: "1" })).message).toContain(
      "Write upgrades/doc/downgrade_v3_from_v4.ts and upgrades/doc/downgrade_v1_from_v2.ts.",
    );
    expect(failure(() => repo.downgrade(at("1"), { to: "2" })).message).toContain("upgrade --to 2");
  });
});

describe("branches", () => {
  const links = { base: undefined, left: "base", right: "base", merged: ["right", "left"] };

  it("breaks a tie by label, whatever the order of the links", async () => {
    const repo = await graph("merged", links, ["base>right", "right>merged", "base>left", "left>merged"]);
    expect([repo.upgrade(at("base")).seen, repo.upgrade(at("right")).seen]).toEqual([["left", "merged"], ["merged"]]);
  });

  it("goes round a link without a step, and fails only the documents that need it", async () => {
    const repo = await graph("merged", links, ["base>right", "right>merged", "base>left"]);
    expect(repo.upgrade(at("base")).seen).toEqual(["right", "merged"]);
    expect(failure(() => repo.upgrade(at("left")))).toMatchObject({
      code: "NO_PATH",
      message: expect.stringContaining("upgrade_vmerged_from_vleft"),
    });
    expect(repo.validate(at("left")).ok).toBe(true);
  });

  it("crosses to a sibling only when that is named", async () => {
    const repo = await graph("right", links, ["base>right", "left<base"]);
    expect(failure(() => repo.upgrade(at("left"))).message).toContain("--to right");
    expect(repo.upgrade(at("left"), { to: "right" }).seen).toEqual(["base", "right"]);
    expect(repo.downgrade(at("left"), { to: "right" }).seen).toEqual(["base", "right"]);
  });
});
