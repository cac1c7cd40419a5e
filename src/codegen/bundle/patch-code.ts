import { inlineCode, walkCode } from "../../engine/patches/pass-code.js";
import type { Program } from "../../engine/patches/program.js";
import { inPasses, isPlain, visitName, type Pass } from "../../engine/patches/run.js";
import { rekeying } from "../../engine/patches/visits.js";

/** Has the module that is being written import a name from our own sources, and gives that name. */
export type Import = (module: string, name: string) => string;

const quote = (value: unknown): string => JSON.stringify(value);

/** An expression for the step of a program. Only one with branches has an interpreter behind it. */
export function patchCode(program: Program, own: Import): string {
  if (program.branches) return `${own("engine/patches/run-branches", "branchingStep")}(${quote(program)})`;
  const { operations } = program;
  own("engine/json/value", "isObject");
  own("engine/json/value", "setMember");
  const passes = inPasses(operations).map((pass) => `(() => {${passCode(pass, own)}})()`);
  return `${own("engine/patches/run", "stepOfPasses")}([${passes.join(",\n")}], ${isPlain(operations)})`;
}

function passCode(pass: Pass, own: Import): string {
  const [{ places, ...action }] = pass;
  const name = visitName(pass);
  const act = name === "rekey" ? rekeyCode(pass, own) : inlineCode(pass[0]);
  if (act !== undefined) return walkCode(places, act);
  const visit = `const visit = ${own("engine/patches/visits", name)}(${quote(action)});`;
  return visit + walkCode(places, "return visit(it, trail);");
}

/** Does what `rekey(...pass)` does. */
function rekeyCode(pass: Pass, own: Import): string {
  const pairs = pass.map((action) => rekeying(action) ?? []);
  const has = (key: string | undefined): string => `Object.hasOwn(it, ${quote(key)})`;
  const refusals = pairs.map(([old, key]) => {
    if (key === undefined) return "";
    const error = `${own("engine/patches/visits", "occupied")}(${quote({ op: "move", from: [old], path: [key] })}, it, 1, trail)`;
    return `if (${has(old)} && ${has(key)}) throw ${error};`;
  });
  const cases = pairs.map(([old, key]) => {
    const store = key === undefined ? "" : `setMember(rekeyed, ${quote(key)}, it[key]);`;
    return `case ${quote(old)}: ${store} break;`;
  });
  return `if (!isObject(it) || !(${pairs.map(([old]) => has(old)).join(" || ")})) return it;
    ${refusals.join("")}
    const rekeyed = {};
    for (const key of Object.keys(it)) switch (key) { ${cases.join("")} default: setMember(rekeyed, key, it[key]); }
    return rekeyed;`;
}
