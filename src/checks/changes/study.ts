import { groupBy } from "../../engine/group-by.js";
import type { Version } from "../../engine/chain/lineage.js";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import { deref, type Schema } from "../../schemas/linking/linked.js";
import { isBookkeeping } from "../losses/exemptions.js";
import type { Change } from "./api.js";
import type { Budget } from "./budget.js";
import { Contents, type Case, type Leaf } from "./contents.js";
import { numberEmbedded } from "./embedded.js";
import { Flows } from "./flows.js";
import { Origins } from "./origins.js";
import { Places, type Place } from "./place.js";
import { tableOf } from "./table.js";
import type { Flow } from "./ways.js";

/** A step, and the places of the versions that it leads from and to. */
export interface Passage {
  type: string;
  step: string;
  from: Places;
  to: Places;
}

export function passageOf(repository: RepositoryFolder, step: string, from: Version, to: Version): Passage {
  const type = repository.type(from.type.name);
  const placesOf = (version: Version, other: Version): Places => {
    const { schema, origins } = type.linked(type.version(version.label));
    const shared = new Set([...type.linked(type.version(other.label)).origins.values()].map(({ file }) => file));
    const embedded = [...origins].flatMap(([ref, { file, pointer }]): [Schema, string][] => {
      const owner = ref !== "#" && pointer === "" && !shared.has(file) ? repository.typeAround(file) : undefined;
      return owner?.versions.some((it) => it.file === file) ? [[deref(schema, ref), owner.name]] : [];
    });
    return new Places(schema, (path) => isBookkeeping(path, from.type), new Map(embedded));
  };
  return { type: type.name, step, from: placesOf(from, to), to: placesOf(to, from) };
}

/** What one step does, worked out from documents as they went in and came out. */
export class Study {
  readonly cases: Case[];
  readonly flows: Flow[];
  /** The leaves of all inputs, by place. */
  readonly olds: Map<Place, Leaf[]>;
  private readonly origins: Origins;
  private readonly learnt: Flows;

  /** @param budget without one, all documents are studied */
  constructor(
    readonly passage: Passage,
    pairs: readonly (readonly [before: unknown, after: unknown])[],
    budget?: Budget,
  ) {
    const admitted = pairs.filter((pair) => budget?.admits(...pair) ?? true).map((pair) => this.takeApart(...pair));
    this.origins = new Origins(admitted, passage.from);
    for (const each of admitted) this.origins.trace(each);
    this.cases = admitted.filter((each) => budget?.affords(each) ?? true);
    this.olds = groupBy(
      this.cases.flatMap(({ before }) => before.leaves),
      (it) => it.place,
    );
    this.learnt = new Flows(this.cases, this.olds, passage.from);
    this.flows = this.learnt.all.filter(({ links }) => links.length > 0);
  }

  get changes(): Change[] {
    const { type, step } = this.passage;
    return tableOf(this.cases, this.olds, this.flows).map((line) => ({ type, step, ...line }));
  }

  /** Reads a further document by what has been learnt, and learns nothing from it. */
  follow(before: unknown, after: unknown): Case {
    const further = this.takeApart(before, after);
    this.origins.trace(further);
    this.learnt.link(further);
    return further;
  }

  private takeApart(before: unknown, after: unknown): Case {
    const parts = { before: new Contents(before, this.passage.from), after: new Contents(after, this.passage.to) };
    numberEmbedded(parts);
    return parts;
  }
}
