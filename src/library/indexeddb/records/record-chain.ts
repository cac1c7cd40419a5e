import { adjustedStep } from "../../../engine/chain/adjusted-step.js";
import { Chain } from "../../../engine/chain/chain.js";
import { Hop } from "../../../engine/chain/hop.js";
import { andThen } from "../../../engine/chain/in-turn.js";
import type { ChainModel, LoadedStep, StepModel } from "../../../engine/chain/model.js";
import type { Leg } from "../../../engine/chain/route.js";
import { storageOf } from "../../../engine/constraints/layout.js";
import { BareValue, CloningCopier } from "./cloning-copier.js";

/** The chain for values that structured clone stores. In a store without a key path, they need not be objects. */
export class RecordChain extends Chain {
  readonly #hops = new Map<StepModel, Hop>();

  constructor(model: ChainModel) {
    super(model, { copier: new CloningCopier() });
  }

  override hop(leg: Leg): Hop {
    let hop = this.#hops.get(leg.step);
    if (hop) return hop;
    hop = this.#isKeptBesideKeys(leg.to.type.name) ? changedHop(this, leg, allowingBareValues) : super.hop(leg);
    this.#hops.set(leg.step, hop);
    return hop;
  }

  #isKeptBesideKeys(type: string): boolean {
    return this.model.typeNames
      .flatMap((name) => [...this.type(name).versions.values()])
      .flatMap((version) => storageOf(version).database?.stores ?? [])
      .some((store) => store.type === type && store.keyPath === null);
  }
}

/** Undefined is what a forgotten `return` gives, so it stands only for itself. */
function allowingBareValues(step: LoadedStep): LoadedStep {
  return adjustedStep(step, (input) => (result) => {
    const isBare = result === undefined ? input === undefined : result === null || typeof result !== "object";
    return isBare ? new BareValue(result) : result;
  });
}

/** A hop of its own along a link, whose step has been through `change`. */
export function changedHop(chain: Chain, leg: Leg, change: (step: LoadedStep) => LoadedStep): Hop {
  const load = () => andThen(leg.step.load(), change);
  return new Hop({ ...leg, step: { ...leg.step, load } }, chain);
}
