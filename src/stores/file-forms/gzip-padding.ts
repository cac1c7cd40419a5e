import { SchemachainError } from "../../engine/errors/error.js";

/** zlib takes a zero byte after a member for the end of the file, and says nothing of what follows. */
export function assertOnlyPadding(unread: Uint8Array, end: number): void {
  if (unread.every((byte) => byte === 0)) return;
  const problem = `The gzip data ends at byte ${end}, and more follows behind zero bytes, as after a crash or a bad copy.`;
  throw new SchemachainError("BAD_JSON", `${problem} Split the file there, and unzip each part to see what it holds.`);
}
