import { isBuiltin } from "node:module";
import type * as Semver from "semver";
import { isObject, member } from "../../engine/json/value.js";
import { load } from "../../system/modules.js";
import { makeBundle } from "../bundle/make-bundle.js";
import { asCommonJs } from "../bundle/module-kinds.js";
import { publishedSchemas } from "../catalog/schemas.js";
import { PARTS, compilePart, notices, partDeclarations } from "./library-parts.js";
import { DESCRIPTION, GENERATED, type Order, type PackageKind } from "./package-kind.js";

const HEAD = `// ${GENERATED}\n`;

/** The package is CommonJS with `.mjs` files beside, all in its root, so that tools which ignore `exports` find them. */
const INDEX = {
  "index.js": `${HEAD}"use strict";
const bundle = require("./repository.js");
Object.defineProperty(exports, "__esModule", { value: true });
exports.default = bundle.default;
exports.repository = bundle.default;
exports.SchemachainError = bundle.SchemachainError;
exports.upgradeOnRead = require("./runtime.js").upgradeOnRead;
`,
  "index.mjs": `${HEAD}export { default, default as repository, SchemachainError } from "./repository.mjs";
export { upgradeOnRead } from "./runtime.mjs";
`,
  "index.d.ts": `${HEAD}export * from "./repository.js";
export { default, default as repository } from "./repository.js";
export { upgradeOnRead } from "./runtime.js";
`,
  "index.d.mts": `${HEAD}export * from "./index.js";
export { repository as default } from "./index.js";
`,
};

export const npmPackage: PackageKind = {
  isName: (name) =>
    /^(?:@[a-z\d][\w.-]*\/)?[a-z\d][\w.-]*$/.test(name) && !/[A-Z]|^.{215}/.test(name) && !isBuiltin(name),
  isVersion: (version) => (load("semver/functions/valid.js") as typeof Semver.valid)(version) === version.split("+")[0],
  rules: {
    name: "an npm name in lower case, such as @acme/documents, and not that of a module of Node's",
    version: "a version such as 1.4.0 or 2.0.0-rc.1",
  },
  editable: ["README.md"],

  async make(folder, order) {
    // Unlike a bundle, a package is mostly for servers, where a client is told all that is wrong and size counts less.
    const { types, findings, module } = await makeBundle(
      folder,
      { ...order, allErrors: order.allErrors ?? true },
      true,
    );
    if (!module) return { types, findings };
    const files = new Map([
      ["package.json", `${JSON.stringify(manifestOf(order), undefined, 2)}\n`],
      ["README.md", readme(order.name)],
      ["NOTICES.txt", notices(["ajv-formats", "idb"])],
      ...Object.entries(INDEX),
      ["repository.d.ts", module.declarations],
      ...publishedSchemas(folder, types),
    ]);
    const addModule = async (name: string, code: string) =>
      files.set(`${name}.mjs`, code).set(`${name}.js`, await asCommonJs(code, order.minify));
    await addModule("repository", module.code);
    for (const [name, source] of Object.entries(PARTS)) {
      await addModule(name, await compilePart(source, order.minify));
      for (const ending of ["d.ts", "d.mts"])
        files.set(`${name}.${ending}`, `${HEAD}export * from "./types/${source}.js";\n`);
    }
    for (const [file, text] of partDeclarations()) files.set(`types/${file}`, text);
    return { types, findings, files };
  },
};

/** The owner's own fields, such as a licence or a registry, stay. So do entries added to `exports` and `files`. */
function manifestOf({ name, version, manifest }: Order): object {
  const entry = (module: string) => ({ import: `./${module}.mjs`, require: `./${module}.js` });
  const parts = Object.keys(PARTS);
  const [exports, files] = [member(manifest, "exports"), member(manifest, "files")];
  const subpaths = Object.entries(isObject(exports) ? exports : {}).filter(([key]) => key.startsWith("."));
  const published = [
    ...["index", "repository", ...parts].map((name) => `${name}.*`),
    "schemas",
    "types",
    "NOTICES.txt",
  ];
  const own = {
    type: "commonjs",
    sideEffects: false,
    main: "./index.js",
    module: "./index.mjs",
    types: "./index.d.ts",
    exports: {
      ...Object.fromEntries(subpaths),
      ".": entry("index"),
      ...Object.fromEntries(parts.map((part) => [`./${part}`, entry(part)])),
      "./schemas/*": "./schemas/*",
      "./package.json": "./package.json",
    },
    files: [...new Set([...published, ...(Array.isArray(files) ? (files as unknown[]) : [])])],
  };
  return Object.assign(
    { name, version, description: DESCRIPTION, engines: { node: ">=20" } },
    manifest,
    { name, version },
    own,
  );
}

function readme(name: string): string {
  return `# ${name}

${DESCRIPTION}
It has no dependencies, and runs in Node and in browsers.
\`schemachain package\` wrote it from a repository of schemas and steps.

\`\`\`js
import { repository } from "${name}"; // or require("${name}")

const document = repository.upgrade(stored);
\`\`\`

- \`${name}\` also has the type of each version, \`SchemachainError\` and \`upgradeOnRead\`.
- \`${name}/runtime\` has the types of stores, and \`${name}/indexeddb\` has \`openDatabase\`.
- \`${name}/schemas/<type>/<version>/schema.json\` is a version's JSON Schema.
`;
}
