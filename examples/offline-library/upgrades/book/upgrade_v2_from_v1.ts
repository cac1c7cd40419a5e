import type { BookV1, BookV2, Step } from "../../generated/book.js";

export const consumes = ["/author"];

const upgrade: Step<BookV1, BookV2> = ({ author, ...book }) => ({ ...book, authors: author.split(/(?<=.) & (?=.)/) });
export default upgrade;
