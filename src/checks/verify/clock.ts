/** Far enough to change every part of a date. */
const AHEAD = ((400 * 24 + 5) * 60 + 7) * 60_000 + 11_013;

export function setClockAhead(): void {
  const now = Date.now.bind(Date);
  Date.now = () => now() + AHEAD;
  globalThis.Date = new Proxy(Date, {
    construct: (real, parts, target) =>
      Reflect.construct(real, parts.length > 0 ? parts : [Date.now()], target) as Date,
    apply: () => new Date().toString(),
  });
}
