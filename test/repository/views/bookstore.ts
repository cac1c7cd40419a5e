import { folder, type Files } from "../../support/folders.js";

const typed = (type: string, ...names: string[]) => Object.fromEntries(names.map((name) => [name, { type }]));
const fixed = typed("string", "bookTitle", "isbn10", "isbn13");
const selling = typed("number", "cost", "price");
const counting = typed("integer", "countOnHand", "countOnOrder");

const VERSIONS: Record<string, [previous: unknown, properties: object]> = {
  X: [undefined, typed("string", "bookTitle")],
  ProjectISBN: ["X", typed("string", "bookTitle", "isbn")],
  "ISBN-FIX": ["ProjectISBN", fixed],
  ProjectSellBooks: ["ISBN-FIX", { ...fixed, ...selling }],
  ProjectInventory: ["ISBN-FIX", { ...fixed, ...counting }],
  "Book2.0": [
    ["ProjectSellBooks", "ProjectInventory"],
    { ...fixed, ...selling, ...counting, ...typed("string", "coverImageLink", "synopsis", "author") },
  ],
};

const rest = 'coverImageLink: "", synopsis: "", author: ""';
const STEPS = {
  upgrade_vProjectISBN_from_vX: '(book) => ({ ...book, isbn: "unknown" })',
  "upgrade_vISBN-FIX_from_vProjectISBN": '({ isbn, ...book }) => ({ ...book, isbn10: isbn, isbn13: "978" + isbn })',
  "downgrade_vProjectISBN_from_vISBN-FIX": "({ isbn10, isbn13, ...book }) => ({ ...book, isbn: isbn10 })",
  "upgrade_vProjectSellBooks_from_vISBN-FIX": "(book) => ({ ...book, cost: 0, price: 0 })",
  "upgrade_vProjectInventory_from_vISBN-FIX": "(book) => ({ ...book, countOnHand: 0, countOnOrder: 0 })",
  "upgrade_vBook2.0_from_vProjectSellBooks": `(book) => ({ ...book, countOnHand: 0, countOnOrder: 0, ${rest} })`,
  "upgrade_vBook2.0_from_vProjectInventory": `(book) => ({ ...book, cost: 0, price: 0, ${rest} })`,
};

/** Open schemas with no `required` and no marker, unless `extra` says otherwise. */
export function bookstore(more: Files = {}, extra: Record<string, object> = {}) {
  const schemas = Object.entries(VERSIONS).map(([label, [previousVersion, properties]]) => [
    `schemas/book/${label}/schema.json`,
    { type: "object", previousVersion, properties, ...extra["*"], ...extra[label] },
  ]);
  const steps = Object.entries(STEPS).map(([name, step]) => [`upgrades/book/${name}.js`, `export default ${step};`]);
  return folder({ current_version: "Book2.0\n", ...Object.fromEntries([...schemas, ...steps]), ...more });
}

export const early = { bookTitle: "A", isbn: "1" };
export const both = { ...early, isbn10: "1", isbn13: "9781" };
export const stocked = {
  bookTitle: "A",
  isbn10: "1",
  isbn13: "9781",
  cost: 2,
  price: 3,
  countOnHand: 4,
  countOnOrder: 5,
};
export const BOTH = ["X", "ProjectISBN", "ISBN-FIX"];
export const STOCKED = ["X", "ISBN-FIX", "ProjectSellBooks", "ProjectInventory"];
export const claiming = (book: object, jsonSchemaVersions: unknown) => ({ ...book, jsonSchemaVersions });
