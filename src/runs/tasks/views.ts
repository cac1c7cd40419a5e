import type { Chain } from "../../engine/chain/chain.js";
import { CLAIMS, hasClaims } from "../../engine/chain/claims.js";
import type { Held } from "../../engine/chain/held.js";
import type { About, StepObserver } from "../../engine/chain/hop.js";
import type { Version } from "../../engine/chain/lineage.js";
import { toLabel } from "../../engine/chain/label.js";
import { hasMarker } from "../../engine/chain/marker.js";
import type { MaybePromise } from "../../engine/chain/model.js";
import { attempt } from "../../engine/errors/attempt.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { equal } from "../../engine/json/value.js";
import { newestOf } from "../../engine/views/derive.js";
import { andThen, inTurn } from "../../engine/chain/in-turn.js";
import { assertMayMove, listable, trulySupported } from "../../engine/views/listing.js";
import { retire, type Retirement } from "../../engine/views/retire.js";
import { supporting } from "../../engine/views/support.js";
import type { Viewed } from "../../engine/views/viewed.js";
import type { Views } from "../../engine/views/views.js";
import { refuse } from "../refuse.js";
import type { ViewsTask, Visit, Work } from "./task.js";

export function planViews({ support, retire }: Omit<ViewsTask, "name">): ViewsTask {
  const both = support?.find((label) => retire?.map(toLabel).includes(toLabel(label)));
  if (both !== undefined) refuse(`${both} is named by both --support and --retire. Choose one.`);
  return { name: "views", support, retire };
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
    const served = wanted.length > 0 ? supporting(chain, viewed, wanted, { about: visit, observer }) : viewed;
    const wishes = { wanted, retired, about: visit, observer };
    return andThen(served, (result) =>
      andThen(listable(chain, viewed, result, wanted, wishes), (supported) =>
        andThen(publish(chain, viewed, result, supported, wishes, visit), (published) => {
          // Taking fields away must not make a document of another type, or of none.
          if (published !== document && attempt(() => chain.typeOf(published, typeName)) !== type)
            throw otherType(type.name);
          return published;
        }),
      ),
    );
  };
}

function otherType(name: string): SchemachainError {
  const message = `The result would not be read back as a ${name}. Have "match" in type.json accept it, or name the type (--type).`;
  return new SchemachainError("INVALID_OUTPUT", message);
}

interface Wishes {
  wanted: Version[];
  retired: Version[];
  about: About;
  observer: StepObserver;
}

function publish(
  chain: Chain,
  viewed: Viewed,
  served: Viewed,
  supported: Version[],
  { wanted, retired, about, observer }: Wishes,
  visit: Visit,
): MaybePromise<Held> {
  const { marked, claimed, type } = viewed;
  const stays = (version: Version): boolean => !retired.includes(version);
  const held = [...new Set([marked ?? [], trulySupported(viewed, served)].flat())];
  const going = held.filter((version) => !stays(version));
  // A version that an earlier run has retired may still fit, and must not come back through this one.
  const isListed = (it: Version): boolean => claimed.includes(it) || wanted.includes(it) || !viewed.supports(it);
  const keepsList = retired.length > 0 && hasClaims(viewed.value);
  const claims = supported.filter((version) => stays(version) && (!keepsList || isListed(version)));
  const heirs = (): Version[] => claims.filter((it) => wanted.includes(it) || viewed.sources.includes(it));
  const mark = marked && (stays(marked) ? marked : (newestOf(heirs())[0] ?? marked));
  const finish = ({ rest, removed }: Retirement): Held => {
    if (!marked && claimed.length > 0 && claims.length === 0) throw nothingLeft(viewed, going);
    if (mark && removed.length > 0) viewed.like(rest).inputFor(mark);
    const labels = claims.map(({ label }) => label);
    visit.counts = { supported: labels, ...(retired.length > 0 && { removed }) };
    const isSame = mark === marked && equal(labels, viewed.value[CLAIMS]) && equal(rest, viewed.bare());
    if (isSame) return viewed.document;
    if (!mark || (mark === marked && !hasMarker(viewed.value, type))) return viewed.finish(rest, claims);
    return chain.readBack(viewed.finish(rest, claims, mark), mark, type.name);
  };
  const options = { staying: held.filter(stays), chosen: wanted.length > 0, about, observer };
  // Without a marker, the newest versions on the list say where an upgrade starts.
  const left = marked ? [marked] : newestOf([...served.listed, ...claims]);
  const assertMoves = (old: Version): MaybePromise<void> => {
    const next = mark ?? newestOf(claims.filter((it) => old.ancestors.has(it)))[0];
    return stays(old) || !next || next === old
      ? undefined
      : assertMayMove(chain, served, old, next, { about, observer });
  };
  return andThen(retire(chain, served, going, options), (retirement) =>
    andThen(inTurn(left, assertMoves), () => finish(retirement)),
  );
}

function nothingLeft(viewed: Viewed, going: Version[]): SchemachainError {
  const advice =
    going.length > 0
      ? "Name a version that stays with --support, or upgrade the document first"
      : 'It supports none of them: "schemachain validate" says why';
  const message = `Only its list says that the document is ${viewed.claimed.map(({ label }) => label).join(" and ")}, and that would be left empty. ${advice}.`;
  return new SchemachainError("NO_VERSION", message, { pointer: `/${CLAIMS}` });
}
