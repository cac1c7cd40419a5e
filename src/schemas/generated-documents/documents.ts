import { Arbitrary, Stream, Value, type Random } from "fast-check";
import { stringify } from "../../engine/json/value.js";
import type { SchemaObject } from "../linking/linked.js";
import { everyOption, randomChoices } from "./choices.js";
import { ValueGenerator } from "./value-generator.js";
import { Survey } from "./survey.js";
import { smaller } from "./smaller.js";
import { DeadEnd } from "./value-request.js";

const TRIES = 20;

/**
 * The valid documents of a linked schema, as a fast-check arbitrary. Shrinking works on the document itself and keeps
 * it valid, so it serves documents from elsewhere too.
 */
export class Documents extends Arbitrary<unknown> {
  private readonly survey: Survey;
  private readonly generator: ValueGenerator;
  private last: { value: unknown } | undefined;

  constructor(private readonly schema: SchemaObject) {
    super();
    this.survey = new Survey(schema);
    this.generator = new ValueGenerator(this.survey);
  }

  /** The optional places that no document so far has, because no value was found for them. */
  get unreached(): string[] {
    return this.generator.unreached;
  }

  /**
   * Small documents that between them take every option: each optional property, branch, listed value, type, bound
   * and awkward string. They need no seed, and the shallow ones come first.
   */
  *edges(): Generator<unknown> {
    const seen = new Set<string>();
    let misses = 0;
    for (const drawn of everyOption((choices) => this.generator.draw(choices))) {
      if (drawn instanceof DeadEnd) {
        if (seen.size === 0 && ++misses === TRIES) return;
        continue;
      }
      this.last = drawn;
      const text = stringify(drawn.value);
      if (!seen.has(text)) yield drawn.value;
      seen.add(text);
    }
  }

  /** Throws a `DeadEnd` where it has never found a document. */
  generate(random: Random): Value<unknown> {
    const choices = () => randomChoices(() => random.nextDouble());
    let drawn = this.generator.draw(choices());
    for (let tries = 1; tries < TRIES && drawn instanceof DeadEnd; tries++) drawn = this.generator.draw(choices());
    if (!(drawn instanceof DeadEnd)) this.last = drawn;
    else if (!this.last) throw drawn;
    return new Value(this.last?.value, undefined);
  }

  canShrinkWithoutContext(value: unknown): value is unknown {
    return this.survey.passes(this.schema, value);
  }

  shrink(value: unknown): Stream<Value<unknown>> {
    return new Stream(smaller(value))
      .filter((candidate) => this.canShrinkWithoutContext(candidate))
      .map((candidate) => new Value(candidate, undefined));
  }
}
