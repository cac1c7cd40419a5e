/** npx tsx examples/service/service.ts FILE [PORT]: serves the current version of books stored in any version. */
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import Database from "libsql";
import { SchemachainError, openRepository, upgradeOnRead } from "schemachain";
import { sqliteStore } from "schemachain/stores/sqlite";
import type { Book, RepositoryTypes } from "../../generated/index.js";

const [file = "books.db", port = "8080"] = process.argv.slice(2);

const repository = await openRepository<RepositoryTypes>(new URL("../..", import.meta.url));
// With a timeout, a write waits for a bulk run's short transaction instead of failing at once.
const database = new Database(file, { timeout: 5000 });
const books = upgradeOnRead(repository, sqliteStore({ database, table: "books", key: "id", column: "body" }), {
  type: "book",
  writeBack: true,
  onWriteBackError: (error) => console.warn(`Book ${error.key} stays at its old version: ${error.message}`),
});

async function answer(request: IncomingMessage): Promise<Book | undefined> {
  const [, id, tag] = /^\/books\/(\d+)(?:\/tags\/([\w-]+))?$/.exec(request.url ?? "") ?? [];
  if (!id) return undefined;
  if (request.method === "GET" && !tag) return books.get(id);
  if (request.method !== "PUT") return undefined;
  if (tag) return books.update(id, (book) => ({ ...book, tags: [...new Set(book.tags).add(tag)] }));
  const book = (await json(request)) as Book;
  await books.put(id, book);
  return book;
}

function statusFor(request: IncomingMessage, error: unknown): number {
  if (error instanceof SyntaxError) return 400;
  if (!(error instanceof SchemachainError) || error.code === "STORE_FAILED" || request.method === "GET") return 500;
  return error.code === "CONFLICT" ? 409 : 422;
}

const server = createServer((request, response) => {
  const send = (status: number, body: unknown) =>
    response.writeHead(status, { "content-type": "application/json" }).end(`${JSON.stringify(body)}\n`);
  answer(request).then(
    (book) => (book ? send(200, book) : send(404, { message: "Not found." })),
    (error: Error) => send(statusFor(request, error), { message: error.message }),
  );
});
server.listen(Number(port), "127.0.0.1", () => {
  console.log(`Listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});
