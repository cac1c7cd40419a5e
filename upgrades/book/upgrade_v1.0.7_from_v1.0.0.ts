import type { BookV1_0_0, BookV1_0_7, Step } from "../../generated/book.js";

export const consumes = ["/author"];

/** Splits at the last space, so that joining the parts gives the name back. */
function splitName(name: string): BookV1_0_7["author"] {
  const space = name.lastIndexOf(" ");
  if (space <= 0 || space === name.length - 1) return { family: name };
  return { given: name.slice(0, space), family: name.slice(space + 1) };
}

const upgrade: Step<BookV1_0_0, BookV1_0_7> = (book) => ({ ...book, author: splitName(book.author) });
export default upgrade;
