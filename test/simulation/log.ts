import type { Log } from "@earmark/log-store";
import type { Host, World } from "./host.js";
import { Waiters } from "./timeline.js";

interface Stream {
  readonly entries: Buffer[];
  /** When each was appended, by the true clock. */
  readonly times: number[];
  /** Entries below this were truncated. */
  first: number;
  readonly waiters: Waiters;
}

/** A stand-in for a log store, which takes every liberty that the port allows. */
export class SimulatedLog {
  private readonly streams = new Map<string, Stream>();

  constructor(private readonly world: World) {}

  stream(name: string): Stream {
    if (!this.streams.has(name))
      this.streams.set(name, {
        entries: [],
        times: [],
        first: 0,
        waiters: new Waiters(this.world.timeline),
      });
    return this.streams.get(name);
  }

  /** Spoils one entry of a snapshot or of its pointer, or one of the index of ids. */
  damage(kind: "snapshot" | "ids"): void {
    const { random, timeline } = this.world;
    const names = [...this.streams.keys()].filter(
      (name) => name.includes(kind) && this.stream(name).entries.length > this.stream(name).first,
    );
    if (names.length === 0) return;
    const name = random.pick(names);
    const { entries, first } = this.stream(name);
    const revision = random.chance(0.5)
      ? entries.length - 1
      : random.between(first, entries.length - 1);
    const bytes = Buffer.from(entries[revision]);
    const at = random.between(0, bytes.length - 1);
    entries[revision] = random.pick(
      [
        () => bytes.subarray(0, at),
        () => bytes.fill(bytes[at] ^ (1 << random.between(0, 7)), at, Math.max(at, 0) + 1),
        // Still well-formed, where it is a pointer.
        () => Buffer.from(bytes.toString("latin1").replace(/n":\d+/, 'n":0'), "latin1"),
        () => entries[random.between(first, entries.length - 1)],
      ].slice(0, bytes.length > 0 ? 4 : 1),
    )();
    timeline.note("log", `${kind} damaged`, `${name} ${revision}`);
  }

  port(host: Host): Log {
    const { random, timeline, product } = this.world;
    const kind = (name: string): string => /snapshot|manifest|ids/.exec(name)?.[0] ?? "journal";
    return {
      length: (name) => host.read(`${kind(name)} length`, () => this.stream(name).entries.length),

      append: (name, revision, entry) => {
        const copy = Buffer.from(entry);
        return host.write(`${kind(name)} append`, () => {
          const { entries, times, first, waiters } = this.stream(name);
          if (revision >= first && entries[revision]?.equals(copy)) return;
          if (revision !== entries.length) {
            timeline.note(host.name, `${kind(name)} fenced`);
            throw new product.EarmarkError("fenced", `${name} has moved on`);
          }
          entries.push(copy);
          times.push(timeline.now);
          waiters.wake();
        });
      },

      read: (name, from, limit) =>
        host.read(`${kind(name)} read`, () => {
          const { entries, first } = this.stream(name);
          if (from < first) throw new product.EarmarkError("offset_out_of_range", "truncated");
          const most = random.chance(0.3) ? random.between(1, Math.min(limit, 8)) : limit;
          return entries.slice(from, from + most).map((entry) => Buffer.from(entry));
        }),

      waitFor: (name, revision, waitMs, signal) =>
        new Promise((resolve, reject) => {
          const abort = (): void => resolve();
          if (signal?.aborted) return abort();
          signal?.addEventListener("abort", abort);
          host
            .read("journal wait", () => {
              const { entries, waiters } = this.stream(name);
              if (entries.length > revision) return;
              return waiters.wait(random.chance(0.1) ? random.between(0, 50) : waitMs);
            })
            .then(resolve, reject)
            .finally(() => signal?.removeEventListener("abort", abort));
        }),

      truncate: (name, before) =>
        host.write(`${kind(name)} truncate`, () => {
          const stream = this.stream(name);
          stream.first = Math.max(stream.first, before);
        }),

      close: async () => {},
    };
  }
}
