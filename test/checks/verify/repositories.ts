import { expect } from "vitest";
import { schemachain } from "../../support/command.js";
import { folder, type Files } from "../../support/folders.js";
import { chain, schema } from "../../support/repositories.js";

export const text = { type: "string" };
export const one = { schemaVersion: "1" };

export function repository(step: string, before: any = {}, after: any = {}, more: Files = {}) {
  return folder({
    ...chain(step),
    "schemas/doc/1/schema.json": schema("1", undefined, { properties: before }),
    "schemas/doc/2/schema.json": schema("2", "1", { properties: after }),
    ...more,
  });
}

export async function verify(root: string, ...flags: string[]) {
  const { status, json } = await schemachain(["verify", "--repo", root, "--json", "--runs", "10", ...flags]);
  expect(status).toBe(json.ok ? 0 : 1);
  return json;
}

/** Orders that embed a person, with schemas that allow any string as the marker. */
export function openMarkers(): Files {
  const open = (previousVersion?: string, properties = {}) => ({
    previousVersion,
    type: "object",
    properties: { schemaVersion: text, ...properties },
  });
  return {
    current_version: "2\n",
    "schemas/order/1/schema.json": open(undefined, { buyer: { $ref: "../../person/1/schema.json" } }),
    "schemas/order/2/schema.json": open("1", { buyer: { $ref: "../../person/2/schema.json" } }),
    "upgrades/order/upgrade_v2_from_v1.ts": "export default (doc) => doc;",
    "schemas/person/1/schema.json": open(undefined, { fax: text }),
    "schemas/person/2/schema.json": open("1"),
    "upgrades/person/upgrade_v2_from_v1.ts":
      'export const consumes = ["/fax"]; export default ({ fax, ...doc }) => doc;',
  };
}
