import type { Chain } from "../../chain/chain.js";
import type { Work } from "./task.js";

export function statusTask(chain: Chain, type: string | undefined): Work {
  return (document, visit) => {
    visit.found = chain.identify(document, type);
    return document;
  };
}
