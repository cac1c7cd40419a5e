/* Stands in for the advice.ts of engine/chain and engine/json. The same documents fail, and the command tells the way out. */
export const forNoMarker = (): string => '"schemachain validate" tells what to do.';
export const forUnknownMarker = (): string => "The bundle may be out of date.";
export const forForeign = (): string => "Name the type.";
export const forNoType = (): string => "Name the type.";
export const forUnreadResult = (): string => "Mend the step.";
export const forBadBytes = (): string => ".";
export const forDialect = (): undefined => undefined;
export const forSequel = (): string => "";
export const forList = (): undefined => undefined;
export const forValue = (): string => "";
export const assertDecoded = (): undefined => undefined;
export const forInvalid = (): string => "Mend the document, or the schema if that is too strict.";
