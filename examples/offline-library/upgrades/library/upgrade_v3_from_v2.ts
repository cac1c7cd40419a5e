import type { BookV2 } from "../../generated/book.js";
import type { LibraryV2, LibraryV3, Step } from "../../generated/library.js";

export const consumes = ["/searches", "/wishes/*/id", "/wishes/*/bought", "/wishes/*/schemaVersion"];

/** In a browser, the other stores are neither read nor written. */
export const stores = ["books", "wishes", "wishlist"];

/** Deletes `searches`, renames `wishes`, and moves the wishes that came true to `books`, which gives them new keys. */
const upgrade: Step<LibraryV2, LibraryV3> = ({ searches, wishes, books, ...library }) => {
  const bought = wishes.filter((wish) => wish.bought);
  return {
    ...library,
    books: [...books, ...bought.map(({ title }): BookV2 => ({ schemaVersion: "2", title, authors: [] }))],
    wishlist: wishes.filter((wish) => !wish.bought),
  };
};
export default upgrade;
