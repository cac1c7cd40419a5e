const GRACE_MS = 2000;

/** Ends the process once all is printed, even if a connection to a queue that is gone would keep it alive. */
export function exitSoon(): void {
  setInterval(
    () => process.stdout.writableLength + process.stderr.writableLength === 0 && process.exit(),
    GRACE_MS,
  ).unref();
}
