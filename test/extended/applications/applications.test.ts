/* One file, so that the tools are installed once. */
import { cpSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { launchBrowser, serveFolder } from "../../support/browser.js";
import { folder, listFiles, read, writeFiles } from "../../support/folders.js";
import { compileErrors, ts } from "../../support/typescript.js";
import { NEW_BOOK, OLD_BOOK, REPOSITORY, blocksOf, installApplication } from "./application.js";

const { root, sh, tarball, packaged } = await installApplication();
const OLD = JSON.stringify(OLD_BOOK);

/** Reads a book in three ways, and then tries the repository's folder. */
const WORK = `const store = { id: "one", read: async (key) => ({ key, body: ${JSON.stringify(OLD)} }) };
  const read = (upgradeOnRead, repository) => upgradeOnRead(repository, store, { type: "book" }).get("a");
  const work = () => Promise.all([
    read(documents.upgradeOnRead, documents.repository),
    read(runtime.upgradeOnRead, bundle),
    read(main.upgradeOnRead, bundle),
    main.openRepository().then((it) => read(main.upgradeOnRead, it), (error) => error instanceof documents.SchemachainError && error.message),
  ]);`;
const MODULES = Object.entries({ documents: "@acme/documents", runtime: "schemachain/runtime", main: "schemachain" });
const PRINT = "work().then((results) => console.log(JSON.stringify(results)));";
const IMPORTS = `${MODULES.map(([name, from]) => `import * as ${name} from "${from}";`).join("")} import bundle from "./repository.mjs";`;
const REQUIRES = `${MODULES.map(([name, from]) => `const ${name} = require("${from}");`).join("")} const bundle = require("./repository.cjs");`;
const ALL_READ = [NEW_BOOK, NEW_BOOK, NEW_BOOK, NEW_BOOK];
const APP = { "app.mjs": IMPORTS + WORK + PRINT, "app.cjs": REQUIRES + WORK + PRINT };
writeFiles(root, APP);

/** Runs what a bundler wrote, away from node_modules and the repository. */
function runAlone(built: string, file: string) {
  const alone = folder();
  cpSync(path.join(root, built), alone, { recursive: true });
  return sh(`node ${file}`, alone);
}

describe("tools", () => {
  test("publint and attw find nothing in the package", async () => {
    expect((await sh(`publint --strict ${packaged}`)).stdout).toContain("All good");
    expect((await sh(`attw --no-definitely-typed ${packaged}`)).stdout).toContain("No problems found");
  });

  test.each([
    ["esbuild-esm", "app.mjs", "esbuild app.mjs --bundle --platform=node --format=esm --outfile=esbuild-esm/app.mjs"],
    ["esbuild-cjs", "app.cjs", "esbuild app.mjs --bundle --platform=node --format=cjs --outfile=esbuild-cjs/app.cjs"],
    ["esbuild-require", "app.cjs", "esbuild app.cjs --bundle --platform=node --outfile=esbuild-require/app.cjs"],
    ["vite-node", "app.mjs", "vite build --config vite-node.mjs --ssr app.mjs --outDir vite-node"],
  ])("%s bundles both for Node", async (built, file, command) => {
    writeFiles(root, { "vite-node.mjs": "export default { ssr: { noExternal: true } };" });
    expect((await sh(command)).stderr).not.toMatch(/warn/i);
    expect((await runAlone(built, file)).json).toEqual([
      ...ALL_READ.slice(1),
      expect.stringContaining('"schemachain package"'),
    ]);
  });

  test("Vite builds both for a page, with nothing from Node and without the parts that are not used", async () => {
    writeFiles(root, {
      "vite-page.mjs":
        "export default { build: { modulePreload: false, rollupOptions: { input: process.env.PAGE, output: { entryFileNames: 'page.mjs' } } } };",
      "full.mjs": `import bundle from "./repository.mjs";
        import { upgradeOnRead } from "schemachain/runtime";
        import * as documents from "@acme/documents";
        import { openDatabase } from "@acme/documents/indexeddb";
        const store = { id: "one", read: async (key) => ({ key, body: ${JSON.stringify(OLD)} }) };
        const reads = [upgradeOnRead(bundle, store, { type: "book" }), documents.upgradeOnRead(documents.repository, store, { type: "book" })];
        console.log(JSON.stringify([...(await Promise.all(reads.map((it) => it.get("a")))), openDatabase.length > 0]));`,
      "lean.mjs": `import { repository } from "@acme/documents"; console.log(repository.upgrade(${OLD}, { type: "book" }));`,
    });
    for (const page of ["full", "lean"])
      expect((await sh(`PAGE=${page}.mjs vite build --config vite-page.mjs --outDir ${page}`)).stderr).toBe("");
    expect(listFiles(path.join(root, "full"))).toEqual(["page.mjs"]);
    expect((await runAlone("full", "page.mjs")).json).toEqual([NEW_BOOK, NEW_BOOK, true]);
    expect(["full", "lean"].map((page) => read(root, page, "page.mjs").includes("writeBack"))).toEqual([true, false]);
  });

  test("Chromium opens a database with the package's own files, where eval is forbidden", async ({
    onTestFinished,
  }) => {
    writeFiles(root, {
      "index.html": '<script type="module" src="page.mjs"></script>',
      "page.mjs": `import repository from "./node_modules/@acme/documents/index.mjs";
        import { openDatabase } from "./node_modules/@acme/documents/indexeddb.mjs";
        const database = await openDatabase(repository);
        await database.put("books", repository.upgrade(${OLD}, { type: "book" }), "a");
        const text = JSON.stringify(await database.get("books", "a"));
        document.body.append(Object.assign(document.createElement("output"), { textContent: text }));`,
    });
    const [site, browser] = await Promise.all([serveFolder(root), launchBrowser()]);
    onTestFinished(async () => void (await Promise.all([browser.close(), site.close()])));
    const page = await browser.newPage();
    await page.goto(site.url);
    expect(await page.textContent("output")).toBe(JSON.stringify(NEW_BOOK));
  });

  test("Jest runs both, and a step that imports a package", async () => {
    const check = `test("reads", async () => expect(await work()).toEqual(${JSON.stringify(ALL_READ)}));`;
    writeFiles(root, { "app.test.js": REQUIRES + WORK + check });
    expect((await sh("jest --json --no-watchman --cacheDirectory .jest app.test.js")).json.numPassedTests).toBe(1);
  });

  test.each(Object.keys(APP))("Bun runs both from %s, and a step that imports a package", async (file) => {
    expect((await sh(`bun --no-install ${file}`)).json).toEqual(ALL_READ);
  });

  test("pnpm installs the package as it is, and schemachain with the documented line", async () => {
    const cwd = folder({ ...REPOSITORY, ...APP, "package.json": { private: true } });
    const line = blocksOf("package.md").find((block) => block.startsWith("pnpm add"))!;
    const store = `--store-dir ${folder()}`;
    await sh(`pnpm add ${store} ${packaged} slugify@1.6.9`, cwd);
    await sh(line.replace("schemachain", `${store} ${tarball}`), cwd);
    await sh("node_modules/.bin/schemachain package --out again --name again", cwd);
    await sh("node_modules/.bin/schemachain bundle --out repository.mjs", cwd);
    expect((await sh("node app.mjs", cwd)).json).toEqual(ALL_READ);
  }, 300_000);
});

describe("recipes", () => {
  const blocks = blocksOf("recipes.md");
  const recipes = Object.fromEntries(
    blocks.flatMap((block) => block.match(/(?<=^\/\/ )\S+/)?.map((name) => [name, block]) ?? []),
  );
  writeFiles(root, recipes);

  /** What `main`, the body of a function that may `require` a recipe, gives in Node. */
  async function outcome(main: string) {
    writeFiles(root, { "main.js": `(async () => {${main}})().then((it) => console.log(JSON.stringify(it)));` });
    return (await sh("esbuild main.js --bundle --platform=node --packages=external --log-level=error | node")).json;
  }

  const withStorage = (items: object) => `const items = new Map(Object.entries(${JSON.stringify(items)}));
    globalThis.window = globalThis.self = globalThis;
    globalThis.localStorage = { getItem: (key) => items.get(key) ?? null, setItem: items.set.bind(items), removeItem: items.delete.bind(items) };`;

  test("type-check", () => {
    const options = { module: ts.ModuleKind.Preserve, lib: ["lib.es2023.d.ts", "lib.dom.d.ts"] };
    expect(Object.keys(recipes)).toHaveLength(5);
    expect(compileErrors(root, Object.keys(recipes), options)).toEqual([]);
  });

  test("zustand", async () => {
    const stored = (dark: unknown) => JSON.stringify({ state: { dark }, version: 1 });
    const start = (dark: unknown) =>
      outcome(`${withStorage({ settings: stored(dark) })}
        const { store } = require("./zustand.ts");
        store.setState({});
        return Object.fromEntries(items);`);
    const now = (theme: string) => JSON.stringify({ state: { theme }, version: 2 });
    expect(await start(true)).toEqual({ settings: now("dark") });
    expect(await start("yes")).toEqual({ settings: now("light"), "settings.unread": stored("yes") });
  });

  test("redux-persist", async () => {
    const start = (dark?: string) =>
      outcome(`${withStorage(dark ? { "persist:settings": JSON.stringify({ dark, _persist: '{"version":1}' }) } : {})}
        const { persistReducer, persistStore } = require("redux-persist");
        const reducer = persistReducer(require("./redux-persist.ts").config, (state = { theme: "light" }) => state);
        const store = require("redux").legacy_createStore(reducer);
        await new Promise((resolve) => { const persistor = persistStore(store, null, () => resolve(persistor.flush())); });
        return [JSON.parse(items.get("persist:settings")), JSON.parse(items.get("settings.unread") ?? "{}").dark];`);
    const now = (theme: string) => ({ theme: `"${theme}"`, _persist: '{"version":2,"rehydrated":true}' });
    expect(await start()).toEqual([now("light"), null]);
    expect(await start("true")).toEqual([now("dark"), null]);
    expect(await start('"yes"')).toEqual([now("light"), "yes"]);
  });

  test("Drizzle", async () => {
    const [rows, refused] = await outcome(`const { books } = require("./drizzle.ts");
      const db = require("drizzle-orm/libsql").drizzle(":memory:");
      await db.$client.executeMultiple(\`CREATE TABLE books (id INTEGER PRIMARY KEY, body TEXT); INSERT INTO books VALUES (1, '${OLD}')\`);
      const insert = async (body) => await db.insert(books).values({ body });
      await insert(${JSON.stringify(NEW_BOOK)});
      const refused = await insert({ schemaVersion: "3" }).catch((error) => error.code);
      return [await db.select().from(books), refused];`);
    expect([rows, refused]).toEqual([[1, 2].map((id) => ({ id, body: NEW_BOOK })), "INVALID_INPUT"]);
  });

  test("Hono", async () => {
    const answers = await outcome(`const { app } = require("./hono.ts");
      const post = async (book) => {
        const headers = { "content-type": "application/json" };
        const response = await app.request("/books", { method: "POST", headers, body: JSON.stringify(book) });
        return [response.status, await response.json()];
      };
      return [await post(${OLD}), await post({ schemaVersion: "1", name: 5, pages: "many" })];`);
    expect(answers).toMatchObject([
      [201, { slug: NEW_BOOK.slug }],
      [400, { error: [{ path: ["name"] }, { path: ["pages"] }] }],
    ]);
  });

  test("Lambda", async () => {
    await sh(blocks.find((block) => block.startsWith("npx esbuild"))!);
    writeFiles(root, {
      "lambda/call.mjs": `import { handler } from "./index.mjs";
        console.log(JSON.stringify([await handler({ body: ${JSON.stringify(OLD)} }), await handler({ body: "{" })]));`,
    });
    expect((await runAlone("lambda", "call.mjs")).json).toEqual([
      { statusCode: 200, body: JSON.stringify(NEW_BOOK) },
      { statusCode: 400, body: expect.stringContaining("BAD_JSON") },
    ]);
  });
});
