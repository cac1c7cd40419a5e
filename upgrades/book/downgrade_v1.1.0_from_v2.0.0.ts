import type { BookV1_1_0, BookV2_0_0, Step } from "../../generated/book.js";

const downgrade: Step<BookV2_0_0, BookV1_1_0> = ({ identifiers, publication, ...book }) => ({
  ...book,
  ...identifiers,
  ...publication,
});
export default downgrade;
