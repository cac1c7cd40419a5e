import type { Chain } from "../../engine/chain/chain.js";
import { invalid, isValid, type Held } from "../../engine/chain/held.js";
import type { About, Hop, StepObserver } from "../../engine/chain/hop.js";
import type { MaybePromise, StepModel } from "../../engine/chain/model.js";
import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import { parse } from "../../engine/json/document.js";
import { stringify } from "../../engine/json/value.js";
import { openChain } from "../../library/open.js";
import { watchLosses } from "../losses/watch-losses.js";
import { openFolder } from "../../repository/folders/open-folder.js";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import { stepModel } from "../../repository/model/chain-model.js";
import { stepPlans } from "../../repository/model/step-plans.js";
import { loadStep, type StepOptions } from "../../repository/steps/load.js";
import type { Call, CallSetup, Mishap, Reply, Route, StepName, Success } from "../../repository/step-thread/calls.js";
import type { StepWatch } from "../../repository/step-thread/step-watch.js";
import { setClockAhead } from "./clock.js";
import { moveTo } from "./elsewhere.js";

/** The inside of a `StepThread`. It runs steps through the same chain as a real upgrade does. */
export class StepServer {
  private readonly folder: RepositoryFolder;
  private readonly options: StepOptions;
  private readonly chain: Chain;
  private readonly about: About;
  private readonly hops = new Map<string, Hop>();

  constructor(
    private readonly setup: CallSetup,
    private readonly watch: StepWatch,
  ) {
    if (setup.later) setClockAhead();
    if (setup.elsewhere) moveTo(setup.elsewhere);
    this.about = { key: "example", settings: setup.settings };
    this.folder = openFolder(setup.root);
    this.options = { python: setup.python, stepTimeout: 0 };
    this.chain = openChain({ folder: this.folder, options: this.options });
  }

  async answer(call: Call): Promise<Reply> {
    this.watch.begin(-1);
    if (call.task !== "load") this.watch.measure(call.json ?? "");
    const reply = await this.perform(call).catch(failed);
    await this.watch.outwaitTimers(
      call.task === "run" ? call.step.file : call.task === "load" ? call.twins[0].name : undefined,
    );
    return reply;
  }

  private async perform(call: Call): Promise<Success> {
    if (call.task === "run") return this.run(call.step, call.json);
    if (call.task === "convert") return this.convert(call.route, call.json);
    const { consumes } = await loadStep(call.twins, this.folder, this.options).load();
    return { json: "", consumes, lost: [] };
  }

  private async convert({ type, from, to, direction }: Route, json: string): Promise<Success> {
    const { chain } = this;
    const conversion = { direction, type, to, about: this.about, observer: this.timed() };
    const { value } = await chain.convert(chain.hold(parse(json)), chain.type(type).version(from), conversion);
    return { json: stringify(value), consumes: [], lost: [] };
  }

  private async run(step: StepName, json: string | undefined): Promise<Success> {
    const hop = this.hop(step);
    const { consumes, intended } = await hop.load();
    let lost: string[] = [];
    if (json === undefined) return { json: "", consumes, intended, lost };
    const watch = watchLosses((_, pointers) => (lost = pointers));
    // An embedded document's steps are verified with their own type.
    const losses: StepObserver = (leg, ...rest) => (leg === hop.leg ? watch(leg, ...rest) : undefined);
    const observer = this.timed(this.setup.later ? undefined : losses);
    const take = (): MaybePromise<Held> => {
      const input = this.chain.hold(parse(json));
      const { direction, from } = hop.leg;
      const errors = direction === "repair" && !isValid(input, from) ? invalid(input, from).errors : undefined;
      return hop.take(input, { about: this.about, observer }, errors);
    };
    if (this.setup.later) await take();
    const { value } = await take();
    return { json: stringify(value), consumes, lost };
  }

  private timed(observer?: StepObserver): StepObserver {
    return (leg, ...rest) => this.watch.enter(leg.step.file, observer?.(leg, ...rest));
  }

  private hop({ type, direction, from, to, file }: StepName): Hop {
    const key = `${type}/${file}`;
    let hop = this.hops.get(key);
    if (hop) return hop;
    const lineage = this.chain.type(type);
    const step = lineage.model.steps.find((it) => it.file === file) ?? this.twin(type, file);
    hop = this.chain.hop({ direction, from: lineage.version(from), to: lineage.version(to), step });
    this.hops.set(key, hop);
    return hop;
  }

  /** The step as it would be if its link had no other file. */
  private twin(type: string, file: string): StepModel {
    const folder = this.folder.type(type);
    for (const plan of stepPlans(folder)) {
      const twin = plan.twins.find(({ name }) => name === file);
      if (twin) return stepModel(folder, { ...plan, twins: [twin], patch: undefined }, this.options);
    }
    throw new SchemachainError("NO_PATH", `${file} went away while verify ran. Run it again.`);
  }
}

function failed(thrown: unknown): { error: Mishap } {
  if (!(thrown instanceof SchemachainError)) return { error: { code: "STEP_FAILED", message: messageOf(thrown) } };
  return { error: thrown.toJSON() };
}
