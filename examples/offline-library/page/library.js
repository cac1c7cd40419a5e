import { openDatabase } from "schemachain/indexeddb";

/** The database, at whichever release is in use. An application that reloads for a new release needs only the last. */
export class Library {
  static async open(repository, options) {
    return new Library(repository, await openDatabase(repository, options));
  }

  constructor(repository, database) {
    this.repository = repository;
    this.database = database;
    this.lends = database.version !== "1";
    this.wishlist = ["1", "2"].includes(database.version) ? "wishes" : "wishlist";
  }

  async read() {
    const { books, loans, [this.wishlist]: wishes } = await this.database.dump();
    const withAuthors = books.map((book) => ({ authors: [book.author], ...book }));
    return { version: this.database.version, books: withAuthors, wishes, loans };
  }

  async addBook({ title, author }) {
    // The form was made for version 1. The bundle knows the way from there to whatever the store holds now.
    const book = this.repository.upgrade({ schemaVersion: "1", title, author }, { type: "book" });
    await this.database.add("books", { ...book, added: new Date() });
  }

  removeBook(id) {
    return this.database.transaction(this.lends ? ["books", "loans"] : ["books"], "readwrite", async (transaction) => {
      await transaction.delete("books", id);
      if (this.lends) await transaction.delete("loans", id);
    });
  }

  addWish(title) {
    return this.database.add(this.wishlist, { schemaVersion: "1", title });
  }

  /** Before release 3, a wish that had come true stayed on the list. */
  buy(wish) {
    if (this.wishlist === "wishes") return this.database.update("wishes", { ...wish, bought: true });
    return this.database.transaction(["books", "wishlist"], "readwrite", async (transaction) => {
      await transaction.add("books", { schemaVersion: "2", title: wish.title, authors: [], added: new Date() });
      await transaction.delete("wishlist", wish.id);
    });
  }

  lend(book, to) {
    return this.database.add("loans", { schemaVersion: "1", book, to });
  }

  takeBack(book) {
    return this.database.delete("loans", book);
  }
}
