import jsonPatch from "fast-json-patch";
import { openRepository } from "../../../src/index.js";
import { checkPatches } from "../../../src/checks/check/patches.js";
import { openFolder } from "../../../src/repository/folders/open-folder.js";
import { folder, type Files } from "../../support/folders.js";
import { schema } from "../../support/repositories.js";

export const STEP = "upgrade_v2_from_v1.json";
export const object = (properties: object, extra = {}) => ({ type: "object", properties, ...extra });
export const closed = (properties: object, extra = {}) => object(properties, { additionalProperties: false, ...extra });
export const move = (from: string, path: string) => ({ op: "move", from, path });
export const add = (path: string, value: unknown) => ({ op: "add", path, value });
export const replace = (path: string, value: unknown) => ({ op: "replace", path, value });
export const remove = (path: string) => ({ op: "remove", path });

/** The files of the type `doc`, whose version 2 is version 1 with the patch applied. */
function patchFiles(body: object, patch: any[]): Files {
  const first = JSON.parse(JSON.stringify(schema("1", undefined, body)));
  const second = jsonPatch.applyPatch(structuredClone(first), structuredClone(patch)).newDocument;
  second.previousVersion = "1";
  second.properties.schemaVersion.const = "2";
  return {
    current_version: "doc 2\n",
    "schemas/doc/1/schema.json": first,
    "schemas/doc/2/schema.json": second,
    [`upgrades/doc/${STEP}`]: patch,
  };
}

/** `up` and `down` add and take away the marker. */
export async function patched(body: object, patch: any[], more: Files = {}) {
  const root = folder({ ...patchFiles(body, patch), ...more });
  const repo = await openRepository<object>(root);
  const bare = ({ schemaVersion: _, ...rest }: any) => rest;
  return {
    repo,
    findings: checkPatches(openFolder(root).type("doc")),
    up: (document: object) => bare(repo.upgrade({ schemaVersion: "1", ...document })),
    down: (document: object) => bare(repo.downgrade({ schemaVersion: "2", ...document }, { to: "1" })),
  };
}
