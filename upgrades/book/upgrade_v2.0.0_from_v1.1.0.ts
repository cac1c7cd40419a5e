import type { BookV1_1_0, BookV2_0_0, Step } from "../../generated/book.js";

const upgrade: Step<BookV1_1_0, BookV2_0_0> = ({ isbn10, isbn13, publisher, year, ...book }) => ({
  ...book,
  identifiers: { isbn10, isbn13 },
  publication: publisher === undefined && year === undefined ? undefined : { publisher, year },
});
export default upgrade;
