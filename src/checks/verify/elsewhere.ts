/* A thread cannot have a time zone or a locale of its own, so it is made to look as if it had. */
import type { Surroundings } from "../../repository/step-thread/calls.js";

/** West and east of any likely machine, since midnight falls on another day in only one of them. */
export const ELSEWHERE: Surroundings[] = [
  { zone: "Pacific/Marquesas", minutes: -570, locale: "tr-TR" },
  { zone: "Pacific/Kiritimati", minutes: 840, locale: "sv-SE" },
];

type Method = (this: unknown, ...given: unknown[]) => unknown;

const FIELDS = ["FullYear", "Month", "Date", "Day", "Hours", "Minutes", "Seconds"];
/** A date alone is read as UTC, and any other text without a zone as local time. */
const HAS_ZONE =
  /^[+-]?\d{4,6}(?:-\d\d){0,2}$|\d\s*(?:Z|[+-]\d\d:?\d\d)$|:[\d.]+\s*[+-]\d\d$|\b(?:GMT|UTC?|[ECMP][SD]T)\b/i;

function replace(holder: object, name: string, make: (real: Method) => Method): void {
  const methods = holder as Record<string, Method | undefined>;
  const real = methods[name];
  if (real) methods[name] = make(real);
}

export function moveTo({ zone, minutes, locale }: Surroundings): void {
  const away = Math.abs(minutes);
  // For steps in other languages. POSIX counts westward.
  process.env.TZ = `ZONE${minutes < 0 ? "+" : "-"}${Math.floor(away / 60)}:${away % 60}`;
  process.env.LANG = `${locale.replace("-", "_")}.UTF-8`;
  setOffset(minutes * 60_000);
  const withDefaults = (real: Method, at = 0): Method =>
    function (...given) {
      const options = { timeZone: zone, ...(given[at + 1] as object | undefined) };
      const all = [...given.slice(0, at), given[at] ?? locale, options];
      return new.target ? (Reflect.construct(real, all) as unknown) : real.apply(this, all);
    };
  for (const name of ["DateTimeFormat", "NumberFormat", "Collator", "ListFormat"]) replace(Intl, name, withDefaults);
  for (const { prototype } of [Date, Number, BigInt, String])
    for (const name of Object.getOwnPropertyNames(prototype))
      if (name.startsWith("toLocale")) replace(prototype, name, withDefaults);
  replace(String.prototype, "localeCompare", (real) => withDefaults(real, 1));
}

function setOffset(offset: number): void {
  const Real = Date;
  const wallClock = (date: unknown): Date => new Real((date as Date).getTime() + offset);
  const inUtc = Real.prototype as unknown as Record<string, Method>;
  const realOffset = inUtc.getTimezoneOffset;
  const parse = (text: string): number => {
    const time = Real.parse(text);
    return HAS_ZONE.test(text.trim()) ? time : time - Number(realOffset?.call(new Real(time))) * 60_000 - offset;
  };
  for (const field of FIELDS) {
    replace(
      Real.prototype,
      `get${field}`,
      () =>
        function () {
          return inUtc[`getUTC${field}`]?.call(wallClock(this));
        },
    );
    replace(
      Real.prototype,
      `set${field}`,
      () =>
        function (...parts) {
          return (this as Date).setTime(Number(inUtc[`setUTC${field}`]?.apply(wallClock(this), parts)) - offset);
        },
    );
  }
  replace(Real.prototype, "getTimezoneOffset", () => () => -offset / 60_000);
  for (const name of ["toString", "toDateString", "toTimeString"])
    replace(
      Real.prototype,
      name,
      (real) =>
        function () {
          return real.call(wallClock(this));
        },
    );
  const timeOf = (parts: unknown[]): unknown[] => {
    if (parts.length > 1) return [Real.UTC(...(parts as [number, number])) - offset];
    return typeof parts[0] === "string" ? [parse(parts[0])] : parts;
  };
  globalThis.Date = new Proxy(Real, {
    construct: (real, parts, target) => Reflect.construct(real, timeOf(parts), target) as Date,
    get: (real, name) => (name === "parse" ? parse : (Reflect.get(real, name) as unknown)),
  });
}
