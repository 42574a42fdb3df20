import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { DEFAULT_LIMITS } from "@earmark/gateway";
import type { Limits, Tally, Tenant } from "../programs/tenant.js";
import { figure, median, printNote, printTable, quantile, spread } from "../report.js";
import type { Rig } from "../rig.js";

const PER_SECOND = 200;
const RATE_LIMIT = 500;
/** What a neighbour must have been told, or it has not filled every limit. */
const REFUSALS = [
  "too_many_waiting",
  "too_many_parked",
  "too_many_pending",
  "too_many_streams",
  "rate_limited",
];

const CASES = [
  { name: "Alone", neighbour: null },
  { name: "Every limit full", neighbour: { fills: true } },
  { name: "A flood of batches", neighbour: { fills: false } },
] as const;

async function startSystem(rig: Rig, limits: Limits): Promise<Record<"own" | "loud", Tenant>> {
  const [own, loud] = [randomUUID(), randomUUID()];
  const scopes = ["read", "withdraw", "settle"];
  const tokens = Object.entries({ own, loud }).map(([name, token]) => ({
    name,
    token,
    scopes,
    ledgers: [name],
  }));
  const flags = Object.entries({ ...limits, rateLimit: RATE_LIMIT }).flatMap(([name, value]) => [
    `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`,
    String(value),
  ]);
  const where = ["--data", rig.directory("neighbours"), "--port", "0"];
  const service = rig.earmark("serve", [
    "serve",
    ...where,
    "--tokens",
    JSON.stringify(tokens),
    ...flags,
  ]);
  const url = `http://127.0.0.1:${(await service.logged("listening")).port}`;
  return { own: { url, ledger: "own", token: own }, loud: { url, ledger: "loud", token: loud } };
}

/** The audit's index follows the log in the gateway's thread, and must not still be busy in another case's round. */
async function settleDown({ url, ledger, token }: Tenant): Promise<void> {
  const headers = { authorization: `Bearer ${token}` };
  const path = `/v1/audit/balance?ledger=${ledger}&account=till`;
  while ((await fetch(url + path, { headers })).status === 503) await sleep(100);
  await sleep(500);
}

export async function neighbours(rig: Rig): Promise<void> {
  const limits: Limits = {
    maxPending: rig.size(DEFAULT_LIMITS.maxPending, 2000),
    maxConnections: rig.size(DEFAULT_LIMITS.maxConnections, 200),
    maxStreams: rig.size(DEFAULT_LIMITS.maxStreams, 10),
    maxWaiting: rig.size(100_000, 2000),
    maxParked: rig.size(10_000, 100),
    maxSettlementItems: rig.size(100_000, 1000),
  };
  printNote(
    `One ledger sends ${PER_SECOND} withdrawals a second through the gateway of an embedded system, each timed from when it was due. Its neighbour, on the same partition, either holds every limit full and goes on sending as fast as it is refused, or follows every stream that it may and sends batches as fast as they are decided. Limits: ${JSON.stringify({ ...limits, rateLimit: RATE_LIMIT })}.`,
  );
  const measurer = rig.program("tenant", "own");
  const measure = (tenant: Tenant, count: number): Promise<number[]> =>
    measurer.call("measure", { tenant, count, perSecond: PER_SECOND });

  const cases = [];
  for (const { name, neighbour } of CASES) {
    if (neighbour && rig.options.only && !rig.options.only.includes(name)) continue;
    const { own, loud } = await startSystem(rig, limits);
    const program = neighbour && rig.program("tenant", "loud");
    const request = { tenant: loud, limits, ...neighbour };
    await program?.call("prepare", request);
    const round = async (count: number): Promise<number[]> => {
      await program?.call("flood", request);
      const waits = await measure(own, count);
      await program?.call("rest");
      await settleDown(own);
      return waits;
    };
    await measure(own, 1);
    await settleDown(own);
    await round(rig.size(1000, 50));
    cases.push({ name, neighbour, program, round, samples: [] as number[][] });
  }
  for (let round = 0; round < rig.options.rounds; round++)
    for (const each of cases) each.samples.push(await each.round(rig.size(1000, 400)));

  const at = (samples: number[][], share: number): number[] =>
    samples.map((waits) => quantile(waits, share));
  printTable(
    ["ms", "Median", "Spread", "p99", "Spread", "Longest"],
    cases.map(({ name, samples }) => [
      name,
      ...[0.5, 0.99].flatMap((share) => [
        figure(median(at(samples, share))),
        spread(at(samples, share)),
      ]),
      figure(Math.max(...at(samples, 1))),
    ]),
  );
  const alone = median(at(cases[0]?.samples ?? [], 0.99));
  for (const { name, neighbour, program, samples } of cases) {
    if (!program) continue;
    const tally = await program.call<Tally>("takeTally");
    printNote(`${name}: the neighbour was told ${JSON.stringify(tally)}.`);
    const missing = neighbour?.fills ? REFUSALS.filter((code) => !tally[code]) : [];
    if (missing.length > 0 && !rig.options.isQuick) throw new Error(`it never got ${missing}`);
    rig.targets.add(
      `p99, ${name.toLowerCase()} ÷ alone`,
      median(at(samples, 0.99)) / alone,
      "≤",
      3,
    );
  }
}
