/** npx tsx examples/service/seed.ts FILE [COUNT]: makes a new database of books at version 1.0.0. */
import Database from "libsql";
import type { BookV1_0_0 } from "../../generated/index.js";

const [file = "books.db", count = "100000"] = process.argv.slice(2);

const database = new Database(file);
// In WAL mode, readers never wait for a writer.
database.exec("PRAGMA journal_mode = WAL; CREATE TABLE books (id INTEGER PRIMARY KEY, body TEXT NOT NULL)");
const insert = database.prepare("INSERT INTO books (body) VALUES (?)");
database.transaction(() => {
  for (let number = 1; number <= Number(count); number++) {
    const book: BookV1_0_0 = {
      schemaVersion: "1.0.0",
      title: `Volume ${number}`,
      author: "Jane Austen",
      isbn: "0-000-10007-2",
    };
    insert.run(JSON.stringify(book));
  }
})();
database.close();
console.log(`${file} holds ${count} books.`);
