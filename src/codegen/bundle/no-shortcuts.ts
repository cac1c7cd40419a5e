/* The printer's shortcuts may always decline, and the general printer then writes the same text. */
export { withLongIntegers } from "../../engine/json/patch-up.js";

export const withSpellings = (): undefined => undefined;
export const printUniformly = (): undefined => undefined;
