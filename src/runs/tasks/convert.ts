import type { Chain } from "../../engine/chain/chain.js";
import type { Direction } from "../../engine/chain/model.js";
import type { Work } from "./task.js";

export function convertTask(
  chain: Chain,
  type: string | undefined,
  direction: Direction,
  to: string | undefined,
): Work {
  return (document, visit) => {
    const from = (visit.found = chain.identify(document, type, visit.from));
    visit.reached = chain.target(from.type, to);
    const { observer } = visit;
    return chain.convert(document, from, { direction, type, to, from: visit.from, about: visit, observer });
  };
}
