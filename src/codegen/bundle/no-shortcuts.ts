/* The quick reader may always decline, and our own parser and printer then give the same value and the same text. */
export const readQuickly = (): undefined => undefined;

/* Without tracers, the printer tells by keys and order where a number such as `5.0` has gone. */
export const watchPlaces = (): undefined => undefined;
export const trace = (): object => ({});
