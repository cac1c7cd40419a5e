import type { BookVISBN_FIX, BookVProjectISBN, Step } from "../../generated/book.js";

export const consumes = ["/isbn"];

function toIsbn10(nine: string): string {
  const sum = Array.from(nine, (digit, index) => Number(digit) * (index + 1)).reduce((a, b) => a + b);
  return nine + "0123456789X".charAt(sum % 11);
}

function toIsbn13(nine: string): string {
  const sum = Array.from(`978${nine}`, (digit, index) => Number(digit) * (index % 2 ? 3 : 1)).reduce((a, b) => a + b);
  return `978${nine}${(10 - (sum % 10)) % 10}`;
}

const upgrade: Step<BookVProjectISBN, BookVISBN_FIX> = ({ isbn, ...book }, context) => {
  if (isbn === undefined) return book;
  const digits = isbn.replaceAll("-", "");
  // Only those that start with 978 have a ten-character form.
  if (/^979\d{10}$/.test(digits)) return { ...book, isbn13: digits };
  const nine = /^(?:978)?(\d{9})[\dX]$/.exec(digits)?.[1];
  if (nine === undefined) return context.refuse(`${isbn} is not an ISBN`);
  const both = { isbn10: toIsbn10(nine), isbn13: toIsbn13(nine) };
  if (!Object.values(both).includes(digits)) return context.refuse(`${isbn} has the wrong check digit`);
  return { ...book, ...both };
};
export default upgrade;
