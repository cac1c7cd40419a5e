// Generated from schema.json by `schemachain producer`. Do not edit.

/**
 * A book that serves X, ISBN-FIX, ProjectSellBooks, ProjectInventory. For its producer only: consumers rely on those versions.
 */
export type BookProducerV1 = {
  /**
   * The title on the cover.
   */
  bookTitle: string;
  /**
   * The ten-character ISBN.
   */
  isbn10: string;
  /**
   * The thirteen-digit ISBN.
   */
  isbn13: string;
  /**
   * What the store pays for a copy.
   */
  cost: number;
  /**
   * What a customer pays for a copy.
   */
  price: number;
  /**
   * Copies in the store.
   */
  countOnHand: number;
  /**
   * Copies on their way.
   */
  countOnOrder: number;
  schemaVersion?: string | number;
  schemaType?: "book";
  jsonSchemaVersions?: string[];
};
