const LOOK_EVERY_MS = 200;

/** Ends the process once all is printed, even if a request that was given up, or a dead connection, would keep it alive. */
export function exitSoon(): void {
  const isPrinted = (): boolean => process.stdout.writableLength + process.stderr.writableLength === 0;
  setInterval(() => process.exitCode !== undefined && isPrinted() && process.exit(), LOOK_EVERY_MS).unref();
}
