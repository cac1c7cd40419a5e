import type { Failure } from "../../engine/errors/error.js";
import { siteOf } from "../../engine/errors/site.js";
import type { Cause, ViolationCount } from "../api.js";

const KEYS_PER_GROUP = 3;
/** Past this many, causes are told apart by code and step alone, and further violations count as one kind. */
export const MOST_GROUPS = 200;

/** In these, what differs from one message to the next is a version, which makes another cause. */
const ABOUT_VERSIONS = ["UNKNOWN_VERSION", "NEWER_VERSION", "NO_PATH"];
const ABOUT_SCHEMAS = ["INVALID_INPUT", "INVALID_OUTPUT"];

const anyIndex = (text: string): string => text.replace(/\/\d+(?=[/\s:]|$)/g, "/*");
const withoutValue = (message: string): string => anyIndex(message.replace(/, but is (?!missing).*/s, ""));

/** A message without what differs from one document to the next. */
function gist({ code, message }: Cause): string {
  if (ABOUT_VERSIONS.includes(code)) return anyIndex(message);
  if (ABOUT_SCHEMAS.includes(code)) return withoutValue(message);
  return message.replace(/, but is .*|"[^"]*"|'[^']*'|\S*\d\S*/gs, "");
}

export function causeOf({ key, code, step, pointer, message, stack }: Failure): Cause {
  return {
    code,
    step,
    pointer: pointer && anyIndex(pointer),
    message,
    stack,
    count: 1,
    keys: key === undefined ? [] : [key],
  };
}

export function addCause(causes: Map<string, Cause>, added: Cause): void {
  const { code, step, pointer, message } = added;
  const own = [code, step, pointer, siteOf(added), gist(added)].join("\n");
  const id = causes.size < MOST_GROUPS || causes.has(own) ? own : [code, step].join("\n");
  const cause = gather(causes, id, added);
  if (added.varies || cause.message !== message) cause.varies = true;
  if (cause.pointer !== pointer) cause.pointer = undefined;
  if (id !== own) cause.stack = undefined;
}

/** Each kind of violation in one failure, once. */
export function violationsOf({ key, step, errors = [] }: Failure): ViolationCount[] {
  const keys = key === undefined ? [] : [key];
  const kinds = new Map(errors.map(({ pointer, message }) => [withoutValue(message), anyIndex(pointer)]));
  return [...kinds].map(([message, pointer]) => ({ step, pointer, message, count: 1, keys }));
}

export function addViolation(violations: Map<string, ViolationCount>, added: ViolationCount): void {
  const id = [added.step, added.message].join("\n");
  if (violations.size < MOST_GROUPS || violations.has(id)) gather(violations, id, added);
  else gather(violations, "", { ...added, step: undefined, pointer: "/**", message: "violations of further kinds" });
}

function gather<Group extends { count: number; keys: string[] }>(
  groups: Map<string, Group>,
  id: string,
  added: Group,
): Group {
  const group = groups.get(id) ?? { ...added, count: 0, keys: [] };
  groups.set(id, group);
  group.count += added.count;
  group.keys.push(...added.keys.slice(0, KEYS_PER_GROUP - group.keys.length));
  return group;
}
