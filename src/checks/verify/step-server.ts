import type { Chain } from "../../engine/chain/chain.js";
import type { Hop, StepObserver } from "../../engine/chain/hop.js";
import type { LoadedStep } from "../../engine/chain/model.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { parse } from "../../engine/json/document.js";
import { stringify } from "../../engine/json/value.js";
import { openChain } from "../../library/open.js";
import { watchLosses } from "../losses/watch-losses.js";
import { withNesting } from "../../engine/nesting/carry.js";
import { openFolder } from "../../repository/folders/open-folder.js";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import { stepPlans } from "../../repository/model/step-plans.js";
import { loadTwin, type StepOptions } from "../../repository/steps/load.js";
import type { Request, Setup, StepName, Success } from "./protocol.js";

/** Runs steps through the same chain as a real upgrade does. */
export class StepServer {
  private readonly folder: RepositoryFolder;
  private readonly options: StepOptions;
  private readonly chain: Chain;
  private readonly hops = new Map<string, Hop>();

  constructor(private readonly setup: Setup) {
    this.folder = openFolder(setup.root);
    this.options = { python: setup.python, stepTimeout: 0 };
    this.chain = openChain({ folder: this.folder, options: this.options });
  }

  async answer(request: Request): Promise<Success> {
    const { chain } = this;
    if (request.task === "convert") {
      const from = chain.type(request.type).version(request.from);
      const { direction, to } = request;
      const { value } = await chain.convert(chain.hold(parse(request.json)), from, { direction, to });
      return { json: stringify(value), consumes: [], lost: [] };
    }
    const hop = this.hop(request.step);
    const { consumes } = await hop.load();
    if (request.task === "load") {
      // Compiling the validator must not count against the step's time.
      return { json: stringify(hop.leg.to.compiled.marker), consumes, lost: [] };
    }
    let lost: string[] = [];
    const watch = watchLosses((_, pointers) => (lost = pointers));
    // An embedded document's steps are verified with their own type.
    const observer: StepObserver = (leg, ...rest) => (leg === hop.leg ? watch(leg, ...rest) : undefined);
    if (this.setup.later) await hop.take(chain.hold(parse(request.json)), {});
    const { value } = await hop.take(chain.hold(parse(request.json)), this.setup.later ? {} : { observer });
    return { json: stringify(value), consumes, lost };
  }

  private hop({ type, direction, from, to, file }: StepName): Hop {
    const key = `${type}/${file}`;
    let hop = this.hops.get(key);
    if (hop) return hop;
    const lineage = this.chain.type(type);
    const usual = lineage.model.steps.find((it) => it.direction === direction && it.from === from && it.to === to);
    if (!usual) throw gone(file);
    const step = file === usual.file ? usual : { ...usual, file, load: () => this.loadTwin(type, file) };
    hop = this.chain.hop({ direction, from: lineage.version(from), to: lineage.version(to), step });
    this.hops.set(key, hop);
    return hop;
  }

  private async loadTwin(type: string, file: string): Promise<LoadedStep> {
    for (const plan of stepPlans(this.folder.type(type))) {
      const twin = plan.twins.find(({ name }) => name === file);
      if (!twin) continue;
      const [step, nesting] = [await loadTwin(twin, this.folder, this.options), plan.nesting()];
      return nesting ? withNesting(step, nesting) : step;
    }
    throw gone(file);
  }
}

function gone(file: string): SchemachainError {
  return new SchemachainError("NO_PATH", `${file} went away while verify ran. Run it again.`);
}
