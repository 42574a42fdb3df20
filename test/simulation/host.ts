import type { Clock } from "@earmark/runtime";
import type { Clocks, Machine } from "./clocks.js";
import type { Product } from "./product.js";
import type { Random } from "./random.js";
import type { Timeline } from "./timeline.js";

/** The chance of each fault, at each call to a port. */
export interface Hazards {
  readonly crash: number;
  readonly pause: number;
  readonly error: number;
  readonly delay: number;
}

export const CALM: Hazards = { crash: 0, pause: 0, error: 0, delay: 0 };
export const SESSION_TIMEOUT_MS = 600;
/** Writes are where money is lost, so they meet faults this much more often than reads. */
const WRITE_BIAS = 3;

/** What all the processes of one run share. */
export interface World {
  readonly timeline: Timeline;
  readonly random: Random;
  readonly product: Product;
  readonly clocks: Clocks;
  hazards: Hazards;
  /** Crash points passed so far: two for each call, before and after its effect. */
  points: number;
  /** The number of a point at which to crash, whatever the hazards. */
  readonly crashAt: number | undefined;
}

/** One process, from its start to its death. All that it hears or does passes through here. */
export class Host {
  state: "running" | "paused" | "dead" = "running";
  /** Told of each change of state. */
  readonly watchers: (() => void)[] = [];
  /** Readers, writers and memberships that it has yet to close. */
  readonly open = new Set<object>();
  private readonly held: (() => void)[] = [];

  readonly clock: Clock = {
    now: () => this.world.clocks.wall(this.machine),
    monotonic: () => this.world.timeline.now - this.machine.bootedAt,
    boot: () => this.machine.boot,
    breathe: () => this.clock.sleep(0),
    sleep: (ms, signal) =>
      new Promise((resolve) => {
        if (signal?.aborted) return resolve();
        const wake = (): void => {
          cancel();
          signal?.removeEventListener("abort", wake);
          resolve();
        };
        const cancel = this.world.timeline.after(ms, () => this.deliver(wake));
        signal?.addEventListener("abort", wake);
      }),
  };

  constructor(
    readonly world: World,
    readonly name: string,
    private readonly machine: Machine,
  ) {}

  /** Runs `action` in this process: now, when it wakes, or never. */
  deliver(action: () => void): void {
    if (this.state === "running") action();
    else if (this.state === "paused") this.held.push(action);
  }

  crash(when: string): void {
    if (this.state === "dead") return;
    this.world.timeline.note(this.name, `crash ${when}`);
    this.become("dead");
  }

  /** As SIGSTOP does. Mostly for longer than its session lasts, which makes it a zombie. */
  pause(): void {
    if (this.state !== "running") return;
    const { timeline, random } = this.world;
    timeline.note(this.name, "pause");
    this.become("paused");
    timeline.after(random.between(10, 4 * SESSION_TIMEOUT_MS), () => {
      if (this.state === "dead") return;
      this.become("running");
      for (const action of this.held.splice(0)) timeline.after(0, () => this.deliver(action));
    });
  }

  become(state: Host["state"]): void {
    this.state = state;
    for (const watcher of this.watchers) watcher();
  }

  /** A call that changes nothing. `effect` runs at the store, and may wait there. */
  read<T>(name: string, effect: () => T | Promise<T>): Promise<T> {
    return this.call(name, false, effect);
  }

  write<T>(name: string, effect: () => T | Promise<T>): Promise<T> {
    return this.call(name, true, effect);
  }

  private call<T>(name: string, isWrite: boolean, effect: () => T | Promise<T>): Promise<T> {
    const { timeline, random, product } = this.world;
    const meets = (hazard: keyof Hazards): boolean =>
      random.chance(this.world.hazards[hazard] * (isWrite ? WRITE_BIAS : 1));
    const travel = (action: () => void): void => {
      timeline.after(meets("delay") ? random.between(10, 400) : random.between(0, 2), action);
    };
    const pass = (when: string): void => {
      if (this.state === "dead") return;
      if (this.world.points++ === this.world.crashAt || meets("crash"))
        this.crash(`${when} ${name}`);
      else if (meets("pause")) this.pause();
    };
    // What has been sent arrives, even if its sender has died.
    const arrive = async (): Promise<T> => {
      timeline.note(this.name, name);
      try {
        return await effect();
      } finally {
        pass("after");
      }
    };
    const unheard = (): void => void arrive().catch(() => {});

    return new Promise((resolve, reject) => {
      const fail = (error: unknown): void => travel(() => this.deliver(() => reject(error)));
      const succeed = (value: T): void => travel(() => this.deliver(() => resolve(value)));
      pass("before");
      this.deliver(() => {
        if (!meets("error")) return travel(() => arrive().then(succeed, fail));
        const fate = isWrite ? random.pick(["refused", "lost", "landed", "late"]) : "refused";
        timeline.note(this.name, `${fate} ${name}`);
        const code = fate === "refused" ? "unavailable" : "outcome_unknown";
        const error = new product.EarmarkError(code, `${name} failed`);
        if (fate === "landed") unheard();
        if (fate === "late") timeline.after(random.between(5, 1500), unheard);
        fail(error);
      });
    });
  }
}
