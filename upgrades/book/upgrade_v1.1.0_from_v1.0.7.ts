import type { BookV1_0_7, BookV1_1_0, Step } from "../../generated/book.js";
import { toIsbn10, toIsbn13 } from "./isbn.js";

export const consumes = ["/isbn"];

/** The stored ISBN keeps its own check digit, right or wrong. Only the other form is computed. */
const upgrade: Step<BookV1_0_7, BookV1_1_0> = ({ isbn, ...book }) => {
  const digits = isbn.replaceAll("-", "");
  if (digits.length === 10) return { ...book, isbn10: digits, isbn13: toIsbn13(digits) };
  return { ...book, isbn10: toIsbn10(digits), isbn13: digits };
};
export default upgrade;
