import type { Chain } from "../../engine/chain/chain.js";
import { CLAIMS, hasClaims } from "../../engine/chain/claims.js";
import type { Held } from "../../engine/chain/held.js";
import type { StepObserver } from "../../engine/chain/hop.js";
import type { Version } from "../../engine/chain/lineage.js";
import { toLabel } from "../../engine/chain/label.js";
import { hasMarker } from "../../engine/chain/marker.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { equal } from "../../engine/json/value.js";
import { andThen, newestOf } from "../../engine/views/derive.js";
import { retire } from "../../engine/views/retire.js";
import { supporting } from "../../engine/views/support.js";
import type { Viewed } from "../../engine/views/viewed.js";
import type { Views } from "../../engine/views/views.js";
import type { ViewsTask, Visit, Work } from "./task.js";

export function planViews({ support, retire }: Omit<ViewsTask, "name">): ViewsTask {
  const both = support?.find((label) => retire?.map(toLabel).includes(toLabel(label)));
  if (both === undefined) return { name: "views", support, retire };
  throw new SchemachainError("BAD_OPTION", `${both} is named by both --support and --retire. Choose one.`);
}

export function viewsTask(chain: Chain, typeName: string | undefined, task: ViewsTask): Work {
  return (document, visit) => {
    const type = chain.typeOf(document, typeName);
    const viewed = (type.views as Views).of(document);
    const [wanted = [], retired = []] = [task.support, task.retire].map((it) =>
      it?.map((label) => type.version(label)),
    );
    visit.found = viewed.marked ?? newestOf(viewed.sources)[0];
    // Nothing is lost on the way to a view: its fields are added, and all others stay.
    const observer: StepObserver = (leg, step, input) => visit.observer(leg, { ...step, consumes: [""] }, input);
    const served = wanted.length > 0 ? supporting(chain, viewed, wanted, { observer }) : viewed;
    return andThen(served, (result) => publish(viewed, result, wanted, retired, visit));
  };
}

function publish(viewed: Viewed, served: Viewed, wanted: Version[], retired: Version[], visit: Visit): Held {
  const { marked, claimed, type } = viewed;
  const stays = (version: Version): boolean => !retired.includes(version);
  const { supported } = served;
  const held = [...new Set(marked ? [marked, ...supported] : supported)];
  const going = held.filter((version) => !stays(version));
  const { rest, removed } = retire(served, going, held.filter(stays), wanted.length > 0);
  // A version that an earlier run has retired may still fit, and must not come back through this one.
  const isListed = (it: Version): boolean => claimed.includes(it) || wanted.includes(it) || !viewed.supports(it);
  const keepsList = retired.length > 0 && hasClaims(viewed.value);
  const claims = supported.filter((version) => stays(version) && (!keepsList || isListed(version)));
  const heirs = (): Version[] => claims.filter((it) => wanted.includes(it) || viewed.sources.includes(it));
  const mark = marked && (stays(marked) ? marked : (newestOf(heirs())[0] ?? marked));
  if (mark && removed.length > 0) viewed.like(rest).inputFor(mark);
  const labels = claims.map(({ label }) => label);
  visit.counts = { supported: labels, ...(retired.length > 0 && { removed }) };
  const isSame = mark === marked && equal(labels, viewed.value[CLAIMS]) && equal(rest, viewed.bare());
  if (isSame) return viewed.document;
  return viewed.finish(rest, claims, hasMarker(viewed.value, type) ? mark : undefined);
}
