import { schema } from "../../support/repositories.js";

const text = (description: string, more = {}) => ({ type: "string", description, ...more });
const title = { title: text("The title, as it stands on the cover.", { minLength: 1 }) };
const isbn = { ...title, isbn: text("Without hyphens.", { pattern: "^\\d{10}$" }) };
const isbn13 = {
  ...isbn,
  isbn: { ...isbn.isbn, deprecated: true },
  isbn13: text("Without hyphens.", { pattern: "^97[89]\\d{10}$" }),
  authors: { type: "array", items: { $ref: "https://example.com/person.json" } },
};
const price = { price: { type: "number", minimum: 0 }, binding: { enum: ["hardcover", "paperback"] } };
const stock = { stock: { type: "object", properties: { onHand: { type: "integer", minimum: 0 } } } };
const book = (version: string, previous: unknown, properties: object, more = {}) => ({
  [`schemas/book/${version}/schema.json`]: schema(version, previous, {
    $id: "https://example.com/book.json",
    description: "A book that the shop sells.",
    properties,
    required: ["title"],
    additionalProperties: false,
    ...more,
  }),
});

export const MARKUP = `</p><script>document.title = "ran"</script><img src="missing.png"> & 'so' on`;

/** Branches that merge, a draft, a deprecated version, references of every sort, and text that looks like markup. */
export const bookshop = {
  current_version: "book 2.0.0\norder 1\n",
  "schemas/_shared/people/person.json": {
    $id: "https://example.com/person.json",
    type: "object",
    properties: { name: text("Given name first."), mentor: { $ref: "person.json" } },
    required: ["name"],
  },
  "schemas/_shared/internal.json": { description: "Nothing refers to this." },
  ...book("1.0.0", undefined, isbn, { deprecated: true }),
  ...book("1.1.0", "1.0.0", isbn13),
  ...book("1.2.0-sales", "1.1.0", { ...isbn13, ...price }),
  ...book("1.2.0-stock", "1.1.0", { ...isbn13, ...stock }),
  ...book("2.0.0", ["1.2.0-sales", "1.2.0-stock"], { ...isbn13, ...price, ...stock }, { required: ["title", "price"] }),
  ...book("2.1.0", "2.0.0", { ...isbn13, ...price, ...stock, cover: text("A picture.", { format: "uri" }) }),
  "schemas/book/2.0.0/examples/emma.json": { schemaVersion: "2.0.0", title: "Emma", price: 7.5 },
  "schemas/order/v1/schema.json": schema("1", undefined, {
    description: MARKUP,
    properties: { book: { $ref: "book/2.0.0" }, [MARKUP]: { enum: [MARKUP], description: MARKUP } },
  }),
  "schemas/order/v1/examples/a #1.json": { schemaVersion: "1", note: MARKUP },
  "schemas/order/2 #β/schema.json": schema("2 #β", "1", { required: [MARKUP] }),
};
