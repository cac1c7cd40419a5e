import type { Chain } from "../../engine/chain/chain.js";
import { assertProduced, assertValid } from "../../engine/chain/held.js";
import { supplyMarker } from "../../engine/chain/marker.js";
import type { Work } from "./task.js";

export function validateTask(chain: Chain, type: string | undefined, as: string | undefined): Work {
  return (document, visit) => {
    const named = as === undefined ? undefined : chain.typeOf(document, type).version(as);
    try {
      visit.found = chain.identify(document, type, visit.from);
    } catch (error) {
      if (!named) throw error;
    }
    visit.reached = named ?? visit.found;
    if (visit.reached && visit.from !== undefined) supplyMarker(document, visit.reached);
    if (visit.reached) assertValid(document, visit.reached);
    return document;
  };
}

export function producerTask(chain: Chain, type: string | undefined, version: string | true): Work {
  return (document) => {
    assertProduced(document, chain.typeOf(document, type), version);
    return document;
  };
}
