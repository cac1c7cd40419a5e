import path from "node:path";
import { expect } from "vitest";
import { start } from "../../support/command.js";
import { database, record, stepTo, storeOf } from "../../support/databases.js";
import { folder, projectRoot, read } from "../../support/folders.js";
import { pack, succeed } from "../../support/packed.js";

const TOOLS = [
  "@arethetypeswrong/cli@0.18.5",
  "@hono/standard-validator@0.4.1",
  "@libsql/client@0.18.0",
  "bun@1.5.0",
  "drizzle-orm@0.45.4",
  "hono@4.13.28",
  "jest@30.5.2",
  "pnpm@12.30.1",
  "publint@0.3.25",
  "redux@5.0.1",
  "redux-persist@6.0.0",
  "slugify@1.6.9",
  "vite@8.4.5",
  "zustand@5.1.0",
];

const text = { type: "string" };
const closed = (properties: object) => ({
  type: "object",
  properties,
  required: Object.keys(properties),
  additionalProperties: false,
});

/** One of its steps is a patch, and one imports a package. */
export const REPOSITORY = {
  current_version: "book 3\nsettings 2\ndb 1\n",
  ...record("book", 1, { name: text, pages: { type: "integer" } }, { required: ["name"] }),
  ...record("book", 2, { title: text, pages: { type: "integer" } }, { required: ["title"] }),
  ...record("book", 3, { title: text, pages: { type: "integer" }, slug: text }, { required: ["title", "slug"] }),
  ...stepTo("book", 2, [{ op: "move", from: "/properties/name", path: "/properties/title" }]),
  ...stepTo(
    "book",
    3,
    'import slugify from "slugify"; export default (doc) => ({ ...doc, slug: slugify(doc.title) });',
  ),
  ...database(1, { books: storeOf("book", 3) }),
  "schemas/settings/type.json": { versionOutside: true },
  "schemas/settings/1/schema.json": closed({ dark: { type: "boolean" } }),
  "schemas/settings/2/schema.json": { ...closed({ theme: { enum: ["light", "dark"] } }), previousVersion: "1" },
  ...stepTo("settings", 2, '({ dark }) => ({ theme: dark ? "dark" : "light" })'),
};

export const OLD_BOOK = { schemaVersion: "1", name: "Jane Eyre" };
export const NEW_BOOK = { schemaVersion: "3", title: "Jane Eyre", slug: "Jane-Eyre" };

/** The code blocks of a page of the docs. */
export const blocksOf = (page: string) =>
  [...read(projectRoot, "docs", page).matchAll(/^```\w+\n(.*?)^```/gms)].map((match) => match[1]!);

/** An application with our tarball and all tools installed, and then the tarball of the package of its repository. */
export async function installApplication() {
  const root = folder({ ...REPOSITORY, "package.json": { private: true } });
  const install = (...names: string[]) =>
    succeed("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", ...names], root);
  const PATH = [path.join(root, "node_modules/.bin"), process.env.PATH].join(path.delimiter);
  const env = { PATH, DO_NOT_TRACK: "1", NODE_EXTRA_CA_CERTS: process.env.CA_CERTS_FOR_NPM || undefined };

  /** Runs a command line that must succeed, with the installed tools at hand. */
  async function sh(line: string, cwd = root) {
    const result = await start("sh", ["-ec", line], { cwd, env }).done;
    expect(result.status, `${line}\n${result.stdout}${result.stderr}`).toBe(0);
    return result;
  }

  const tarball = await pack();
  await install(tarball, ...TOOLS);
  await sh(blocksOf("package.md")[0]!.replace("npm publish", "npm pack"));
  const packaged = path.join(root, "acme-documents-1.0.0.tgz");
  await install(packaged);
  await sh("schemachain bundle --out repository.mjs; schemachain bundle --out repository.cjs");
  return { root, sh, tarball, packaged };
}
