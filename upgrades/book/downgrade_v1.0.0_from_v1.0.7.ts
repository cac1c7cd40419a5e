import type { BookV1_0_0, BookV1_0_7, Step } from "../../generated/book.js";

const downgrade: Step<BookV1_0_7, BookV1_0_0> = (book) => {
  const { given, family } = book.author;
  return { ...book, author: given === undefined ? family : `${given} ${family}` };
};
export default downgrade;
