import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import Database from "libsql";
import { filesStore } from "../../src/stores/files.js";
import { folder } from "../support/folders.js";
import { startProxy } from "../support/servers.js";
import { forward, startHttp, startS3 } from "../support/servers-s3.js";

/** Documents numbered from 0 in a real store, reached as an application would reach them: not through schemachain. */
export interface Data {
  /** The source and its flags. */
  args: string[];
  read(index: number): Promise<string>;
  all(): Promise<string[]>;
  /** Changes a document without losing a concurrent write. */
  edit(index: number, change: (text: string) => string): Promise<void>;
  /** The same source, failing whenever `fails` says so. */
  unreliable?(fails: () => boolean): Promise<{ args: string[]; close(): Promise<unknown> }>;
}

export interface Rig {
  /** The number of documents that this kind of store gets through in a moment. */
  size: number;
  secret?: string;
  fill(texts: string[]): Promise<Data>;
  close(): Promise<void>;
}

const nameOf = (index: number) => `${String(index).padStart(6, "0")}.json`;
export const TABLE = ["--key", "id", "--column", "body", "--table"];

export async function files(): Promise<Rig> {
  return {
    size: 300,
    close: async () => undefined,
    async fill(texts) {
      const root = folder();
      texts.forEach((text, index) => writeFileSync(path.join(root, nameOf(index)), text));
      const read = (name: string) => readFileSync(path.join(root, name), "utf8");
      return {
        args: [root],
        read: async (index) => read(nameOf(index)),
        all: async () => readdirSync(root).sort().map(read),
        // Plain files have no conditional write, so an application has to take part in the store's own protocol.
        async edit(index, change) {
          const [store, key] = [filesStore(root), nameOf(index)];
          for (let result; result !== "written";) {
            const expected = (await store.read(key))!;
            [result] = await store.write([{ key, body: change(Buffer.from(expected.body).toString()), expected }]);
            if (result instanceof Error) throw result;
          }
        },
      };
    },
  };
}

export async function sqlite(): Promise<Rig> {
  return {
    size: 3000,
    close: async () => undefined,
    async fill(texts) {
      const file = path.join(folder(), "app.db");
      const database = new Database(file, { timeout: 30_000 });
      database.exec("CREATE TABLE docs (id INTEGER PRIMARY KEY, body TEXT)");
      database.prepare("INSERT INTO docs SELECT key, value FROM json_each(?)").run([JSON.stringify(texts)]);
      const select = (where = "") => database.prepare(`SELECT body FROM docs ${where}`).pluck().all([]) as string[];
      return {
        args: [`sqlite:${file}`, ...TABLE, "docs"],
        read: async (index) => select(`WHERE id = ${index}`)[0]!,
        all: async () => select(),
        async edit(index, change) {
          const update = database.prepare(`UPDATE docs SET body = ? WHERE id = ${index}`);
          database.transaction(() => update.run([change(select(`WHERE id = ${index}`)[0]!)])).immediate();
        },
      };
    },
  };
}

export async function s3(): Promise<Rig> {
  const server = await startS3();
  let made = 0;
  return {
    size: 40,
    secret: process.env.AWS_SECRET_ACCESS_KEY,
    close: server.close,
    async fill(texts) {
      const prefix = `docs-${++made}/`;
      const source = `s3://${server.bucket}/${prefix}`;
      await Promise.all(texts.map((text, index) => server.put(prefix + nameOf(index), text)));
      const read = async (name: string) => (await server.get(name)).Body!.transformToString();
      return {
        args: [source, "--endpoint", server.endpoint],
        read: (index) => read(prefix + nameOf(index)),
        all: async () => Promise.all((await server.names(prefix)).map((name) => read(name!))),
        async edit(index, change) {
          const name = prefix + nameOf(index);
          for (let written = false; !written;) {
            const { Body, ETag } = await server.get(name);
            written = await server.put(name, change(await Body!.transformToString()), { IfMatch: ETag }).then(
              () => true,
              (error) => (error.name === "PreconditionFailed" ? false : Promise.reject(error)),
            );
          }
        },
        async unreliable(fails) {
          const overloaded = await startHttp((request, response) =>
            fails() ? response.writeHead(503).end() : forward(request, response, server.port),
          );
          const cutting = await startProxy(overloaded.port, (_, toServer) => !toServer && fails());
          const close = () => Promise.all([cutting.close(), overloaded.close()]);
          return { args: [source, "--endpoint", server.endpointAt(cutting.port)], close };
        },
      };
    },
  };
}
