import type { BookVISBN_FIX, BookVProjectISBN, Step } from "../../generated/book.js";

export const consumes = ["/isbn10"];

const downgrade: Step<BookVISBN_FIX, BookVProjectISBN> = ({ isbn10, isbn13, ...book }) => ({
  isbn: isbn13 ?? isbn10,
  ...book,
});
export default downgrade;
