/* Stands in for engine/chain/advice.ts. The same documents fail, and the command tells the way out. */
export const forNoMarker = (): string => '"schemachain validate" tells what to do.';
export const forUnknownMarker = (): string => "The bundle may be out of date.";
export const forList = (): undefined => undefined;
export const forValue = (): string => "";
export const assertDecoded = (): undefined => undefined;
export const forInvalid = (): string => "Mend the document, or the schema if that is too strict.";
