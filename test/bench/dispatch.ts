import { createHash } from "node:crypto";
import { parseArgs } from "node:util";
import { DrainQueue, FootprintScheduler } from "@earmark/dispatcher-core";
import { figure, median, printNote, printTable } from "./report.js";

const PROBES = 1000;
const hashOf = (n) => createHash("sha256").update(String(n)).digest();

/** Hashing costs by length, so all have the 40 characters that the last need, but for the integers. */
const KEYS = {
  random: (n) => hashOf(n).toString("hex", 0, 20),
  // V8 hashes a string that looks like an index by its value, without its seed.
  "integers in strides of 4,096": (n) => String(n * 4096),
  "one shared prefix": (n) => n.toString(36).padStart(40, "_"),
  // These all collide under any hash of the form 31h + c.
  "Aa and BB": (n) =>
    Array.from({ length: 20 }, (_, bit) => ((n >> bit) & 1 ? "Aa" : "BB")).join(""),
};

const SCOPES = {
  random: hashOf,
  "all equal": () => Buffer.alloc(32, 7),
  "28 bytes shared": (n) => Buffer.concat([Buffer.alloc(28, 7), hashOf(n).subarray(0, 4)]),
  descending(n) {
    const scope = Buffer.alloc(32);
    scope.writeUInt32BE(2 ** 32 - 1 - n);
    return scope;
  },
};

function footprintsOf(key, first, count) {
  return Array.from({ length: count }, (_, index) => {
    const [a, b, c, d] = [0, 1, 2, 3].map((part) => key((first + index) * 4 + part));
    // Through JSON, as from the wire: flat strings.
    return JSON.parse(
      JSON.stringify({ nodeReads: [a], nodeWrites: [b], edgeWrites: [c], portsIn: [d] }),
    );
  });
}

function reserveAll(scheduler, footprints) {
  for (const footprint of footprints)
    if (!scheduler.reserve(footprint)) throw new Error("an independent footprint was turned away");
}

/** By processor time, which other work on the machine disturbs less. */
function timed(work) {
  const began = process.cpuUsage();
  const order = work();
  const { user, system } = process.cpuUsage(began);
  return { order, ms: (user + system) / 1000 };
}

/**
 * Nanoseconds for each of the next thousand reservations, with so many admitted. The scheduler is
 * kept from round to round, so that neither size pays for growing its table.
 */
function reserveCost(admitted, probes) {
  const scheduler = new FootprintScheduler();
  return () => {
    scheduler.clear();
    reserveAll(scheduler, admitted);
    return (timed(() => reserveAll(scheduler, probes)).ms * 1e6) / probes.length;
  };
}

/** The median of each contender, over rounds in which they take turns. The first round warms up. */
function race(rounds, contenders) {
  const samples = Array.from({ length: rounds + 1 }, () => contenders.map((run) => run())).slice(1);
  return contenders.map((_, index) => median(samples.map((round) => round[index])));
}

function benchReserve(large, rounds) {
  let random;
  const rows = Object.entries(KEYS).map(([name, key]) => {
    const admitted = footprintsOf(key, 0, large);
    const probes = footprintsOf(key, large, PROBES);
    const [few, many] = race(3 * rounds, [
      reserveCost(admitted.slice(0, 1000), probes),
      reserveCost(admitted, probes),
    ]);
    random ??= many;
    return [name, ...[few, many, many / few, many / random].map(figure)];
  });
  printNote("reserve, with four keys in each footprint. Target: a ratio of at most 2.");
  const many = `${figure(large)} admitted, ns`;
  printTable(["Keys", "1,000 admitted, ns", many, "Ratio", "Against random keys"], rows);
}

function compare(a, b) {
  for (let at = 0; at < 32; at++) if (a.scope[at] !== b.scope[at]) return a.scope[at] - b.scope[at];
  return a.rule - b.rule || a.nonce - b.nonce;
}

function benchDrain(count, rounds) {
  let random;
  const rows = Object.entries(SCOPES).map(([name, scopeOf]) => {
    const items = Array.from({ length: count }, (_, nonce) => {
      return { scope: scopeOf(nonce), rule: nonce % 5, nonce };
    });
    const expected = items.toSorted(compare);
    const [radix, comparison] = race(rounds, [
      () => {
        const queue = new DrainQueue();
        for (const item of items) queue.add(item.scope, item.rule, item);
        const { order, ms } = timed(() => queue.drain());
        if (order.length !== count || order.some((item, index) => item !== expected[index]))
          throw new Error(`${name}: the drain and the sort disagree`);
        return ms;
      },
      () => timed(() => items.toSorted(compare)).ms,
    ]);
    random ??= radix;
    return [name, ...[radix, comparison, comparison / radix, radix / random].map(figure)];
  });
  printNote(`The drain of ${figure(count)}, beside Array.prototype.sort.`);
  printTable(["Scopes", "Drain, ms", "Sort, ms", "Sort ÷ drain", "Drain against random"], rows);
}

/** `--quick` only shows that it runs. */
export async function main(args: string[]) {
  const { quick } = parseArgs({ args, options: { quick: { type: "boolean" } } }).values;
  const [count, rounds] = quick ? [3000, 1] : [100_000, 5];
  benchReserve(count, rounds);
  benchDrain(count, rounds);
}

// The tool runner takes this file's name out of process.argv; the report still has it.
const { commandLine } = process.report.getReport().header;
if (commandLine.some((word) => /bench[\\/]dispatch\.ts$/.test(word)))
  await main(process.argv.slice(2));
