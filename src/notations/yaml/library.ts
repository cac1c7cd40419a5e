import type * as Yaml from "yaml";
import { load } from "../../system/modules.js";

let library: typeof Yaml | undefined;
let olderPatterns: RegExp[] | undefined;

export function yaml(): typeof Yaml {
  return (library ??= load("yaml") as typeof Yaml);
}

/** Whether a reader of YAML 1.1, such as PyYAML or Kubernetes, takes this unquoted text for something else than a string. */
export function isNoStringInYaml11(text: string): boolean {
  if (text.length > 5 && !/^[-+.\d]|^e[-+]?\d+$/i.test(text)) return false;
  olderPatterns ??= new (yaml().Schema)({ schema: "yaml-1.1" }).tags.flatMap((tag) => tag.test ?? []);
  // The library knows neither `=` nor all the numbers and times of other readers.
  const others = /^(?:=|[-+]?0[xob][\da-f_]+|\d{4}-\d\d?-\d\d?[t ]+\d\d?:\d\d?:[\d.]+ *(?:z|[-+][\d:]+)?)$/i;
  return others.test(text) || olderPatterns.some((pattern) => pattern.test(text));
}
