/**
 * Every decision of the generator comes from here, so the same code makes random documents and walks a schema's
 * edges one by one. Option 0 is always the plainest.
 */
export interface Choices {
  /** @param point names the decision, such as "the type of /title" */
  pick(point: string, count: number): number;
  /** Whether to add something optional. `size` shrinks with depth, and below 1 says that the document is big enough. */
  adds(point: string, size: number): boolean;
  /** A number in [0, 1), for what is not worth walking through. */
  random(): number;
  /** Draws again after a value turned out invalid. */
  retrying<T>(draw: () => T): T;
}

export function pickOne<T>(choices: Choices, point: string, options: readonly T[]): T | undefined {
  return options[options.length > 1 ? choices.pick(point, options.length) : 0];
}

const DENSITIES = [0.15, 0.5, 0.5, 0.85, 1];

export function randomChoices(random: () => number): Choices {
  const below = (count: number): number => Math.floor(random() * count);
  const density = DENSITIES[below(DENSITIES.length)] ?? 1;
  return {
    pick: (_, count) => below(count),
    adds: (_, size) => size >= 1 && random() < density,
    random,
    retrying: (draw) => draw(),
  };
}

/** Follows a script, and then takes the plainest option, noting each decision that had others. */
class ScriptedChoices implements Choices {
  readonly taken: number[] = [];
  readonly open: { point: string; count: number; after: number }[] = [];
  private retries = 0;
  private state = 1;

  constructor(private readonly script: readonly number[]) {}

  pick(point: string, count: number): number {
    if (this.retries > 0) return Math.floor(this.random() * count);
    const after = this.taken.length;
    if (after >= this.script.length) this.open.push({ point, count, after });
    const option = Math.min(this.script[after] ?? 0, count - 1);
    this.taken.push(option);
    return option;
  }

  adds(point: string, size: number): boolean {
    return this.retries > 0 ? size >= 1 && this.random() < 0.3 : this.pick(point, 2) === 1;
  }

  random(): number {
    return (this.state = (this.state * 48271 + 11) % 0x7fffffff) / 0x7fffffff;
  }

  /** The plainest options would give the same invalid value again. */
  retrying<T>(draw: () => T): T {
    this.retries++;
    try {
      return draw();
    } finally {
      this.retries--;
    }
  }
}

/** Calls `draw` until each option of each decision has been taken once, with all that follows it at its plainest. */
export function* everyOption<T>(draw: (choices: Choices) => T): Generator<T> {
  const scripts: number[][] = [[]];
  const seen = new Set<string>();
  for (const script of scripts) {
    const choices = new ScriptedChoices(script);
    yield draw(choices);
    for (const { point, count, after } of choices.open) {
      if (seen.has(point)) continue;
      seen.add(point);
      for (let option = 1; option < count; option++) scripts.push([...choices.taken.slice(0, after), option]);
    }
  }
}
