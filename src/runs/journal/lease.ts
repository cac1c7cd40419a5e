import { randomUUID } from "node:crypto";
import { attempt } from "../../engine/errors/attempt.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { pause } from "../../system/pause.js";
import { lives, markOfThisProcess, type ProcessMark } from "../../system/processes.js";
import type { Home } from "./homes/home.js";

const LASTS_MS = Math.max(Number(process.env.SCHEMACHAIN_LEASE_SECONDS) || 40, 1) * 1000;
const BEAT_MS = LASTS_MS / 8;
const LOOK_EVERY_MS = 500;

/** The content of `owners/<n>`. */
interface Owner extends Partial<ProcessMark> {
  token: string;
  beats: number;
  /** For how many milliseconds after its last beat it counts as alive. */
  lasts: number;
}

/** Who has last worked on a run. With `unsure`, a heartbeat is fresh, but its machine may have gone since. */
export interface Life {
  generation: number;
  state: "alive" | "unsure" | "dead";
  beats: number;
}

/** The leases of this process, which outlives those of the library's calls. */
const held = new Map<string, Lease>();

/** For a process that ends in the middle of its work, so that another machine need not wait for its silence. */
export function releaseLeases(): Promise<unknown> {
  return Promise.all([...held.values()].map((lease) => lease.release()));
}

const entryOf = (run: string, generation: number): string => `${run}/owners/${generation}`;

/** Undefined for a run that has never had a heartbeat. */
export async function lifeOf(home: Home, run: string): Promise<Life | undefined> {
  const generation = Math.max(0, ...(await home.namesIn(`${run}/owners`)).map(Number).filter(Number.isInteger));
  if (generation === 0) return undefined;
  const text = String(await home.read(entryOf(run, generation)));
  // One that has just been created may still be empty.
  const {
    machine = "",
    pid = 0,
    started,
    token = "",
    beats = 0,
    lasts = LASTS_MS,
  } = attempt(() => JSON.parse(text) as Partial<Owner>) ?? {};
  const isHere = lives({ machine, pid, started });
  const isAlive = isHere && pid === process.pid ? held.has(token) : isHere;
  if (lasts === 0 || isAlive !== undefined)
    return { generation, beats, state: lasts > 0 && isAlive ? "alive" : "dead" };
  const age = (await home.age(entryOf(run, generation))) ?? Infinity;
  return { generation, beats, state: age > lasts ? "dead" : "unsure" };
}

export interface Patience {
  signal?: AbortSignal;
  /** Told what the command is waiting for. */
  onMessage?: (message: string) => void;
}

/** Watches a fresh heartbeat until it beats again, or has been silent for too long. */
export async function settledLifeOf(home: Home, run: string, patience: Patience): Promise<Life | undefined> {
  const first = await lifeOf(home, run);
  if (first?.state !== "unsure") return first;
  patience.onMessage?.(`Waiting up to ${LASTS_MS / 1000} s to see whether ${run.replace("s/", " ")} is still going.`);
  for (;;) {
    await pause(LOOK_EVERY_MS, patience.signal);
    patience.signal?.throwIfAborted();
    const life = await lifeOf(home, run);
    if (life?.state !== "unsure") return life;
    if (life.beats !== first.beats || life.generation !== first.generation) return { ...life, state: "alive" };
  }
}

/**
 * The right to work on a run. Each owner creates an entry of its own, so of two that want a run one gets it, and one
 * that was only frozen finds that it has a successor.
 */
export class Lease {
  private readonly owner: Owner = { ...markOfThisProcess(), token: randomUUID(), beats: 0, lasts: LASTS_MS };
  private timer: NodeJS.Timeout | undefined;
  private beating: Promise<void> | undefined;

  /** Undefined where another process was quicker. */
  static async after(generation: number, home: Home, run: string): Promise<Lease | undefined> {
    const lease = new Lease(home, run, generation + 1);
    held.set(lease.owner.token, lease);
    let isOurs = false;
    try {
      isOurs = await home.create(entryOf(run, lease.generation), JSON.stringify(lease.owner));
    } finally {
      if (!isOurs) held.delete(lease.owner.token);
    }
    if (isOurs) lease.timer = setInterval(() => void (lease.beating ??= lease.beat()), BEAT_MS).unref();
    return isOurs ? lease : undefined;
  }

  private constructor(
    private readonly home: Home,
    private readonly run: string,
    private readonly generation: number,
  ) {}

  async isLost(): Promise<boolean> {
    return (await this.home.read(entryOf(this.run, this.generation + 1))) !== undefined;
  }

  async assertHeld(): Promise<void> {
    if (!(await this.isLost())) return;
    const problem = "This process showed no sign of life for too long, and another has resumed or undone its run.";
    throw new SchemachainError("BAD_JOURNAL", `${problem} It stops here. "schemachain runs" shows the state.`);
  }

  /** Ends the heartbeat, and writes nothing more. */
  async stop(): Promise<void> {
    clearInterval(this.timer);
    await this.beating;
    held.delete(this.owner.token);
  }

  /** Lets the next process have the run at once. */
  async release(): Promise<void> {
    await this.stop();
    this.owner.lasts = 0;
    await this.beat();
  }

  /** A beat that fails is only missed: `assertHeld` keeps the run from going on if that has cost it the lease. */
  private async beat(): Promise<void> {
    this.owner.beats++;
    await this.home.write(entryOf(this.run, this.generation), JSON.stringify(this.owner)).catch(() => undefined);
    this.beating = undefined;
  }
}
