import { once } from "node:events";
import { Agent, type IncomingMessage, request } from "node:http";
import { constants, setPriority } from "node:os";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { serve } from "./serve.js";

/** One ledger's application, which knows only a gateway. */
export interface Tenant {
  readonly url: string;
  readonly ledger: string;
  readonly token: string;
}

export interface Limits {
  readonly maxPending: number;
  readonly maxConnections: number;
  readonly maxStreams: number;
  readonly maxWaiting: number;
  readonly maxParked: number;
  readonly maxSettlementItems: number;
}

interface Plan {
  readonly tenant: Tenant;
  readonly limits: Limits;
  /** Whether the neighbour holds every limit full, or else sends batches. */
  readonly fills: boolean;
}

/** How often each answer came: a problem's code, a settlement's status, or an outcome. */
export type Tally = Record<string, number>;

const BATCH = 1000;
const FLOODERS = 16;
const STATEMENTS = 4;
const FOR_AN_HOUR = "?timeoutMs=3600000";

const agent = new Agent({ keepAlive: true });
const streams: IncomingMessage[] = [];
let tally: Tally = {};
let made = 0;
let isFlooding = false;
let flooding: Promise<unknown> = Promise.resolve();

const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));

function note(what: string): string {
  tally[what] = (tally[what] ?? 0) + 1;
  return what;
}

function noteAnswer(json: string): string {
  const line = JSON.parse(json);
  const { code, outcome, status, type } = line.problem ?? line.answer ?? line.waiting ?? line;
  return note(code ?? outcome ?? status ?? type);
}

async function open({ url, token }: Tenant, path: string, body?: object): Promise<IncomingMessage> {
  const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
  const sent = request(`${url}/v1/${path}`, { agent, method: body ? "POST" : "GET", headers });
  sent.end(body && JSON.stringify(body));
  return (await once(sent, "response"))[0].on("error", () => {});
}

const call = async (tenant: Tenant, path: string, body?: object): Promise<string> =>
  noteAnswer(await text(await open(tenant, path, body)));

/** Goes on trying while it is above the rate. */
async function admitted(
  tenant: Tenant,
  path: string,
  body?: object,
): Promise<IncomingMessage | null> {
  for (; ; await sleep(200)) {
    const response = await open(tenant, path, body);
    if (response.statusCode === 200) return response;
    if (noteAnswer(await text(response)) !== "rate_limited") return null;
  }
}

/** Resolves once each event has been heard of. Unless it `stays`, it then leaves. */
async function batch(tenant: Tenant, events: object[], stays = false): Promise<void> {
  const response = await admitted(tenant, `batch${FOR_AN_HOUR}`, { events });
  if (!response) throw new Error(`a batch was refused: ${JSON.stringify(tally)}`);
  let [rest, heard] = ["", 0];
  await new Promise<void>((done) =>
    response.setEncoding("utf8").on("data", (chunk) => {
      const lines = (rest + chunk).split("\n");
      rest = lines.pop() ?? "";
      heard += lines.filter(Boolean).map(noteAnswer).length;
      if (heard >= events.length) done();
    }),
  );
  if (!stays) response.destroy();
}

async function inBatches(
  tenant: Tenant,
  count: number,
  make: (index: number) => object,
  stays = false,
) {
  for (let first = 0; first < count; first += BATCH) {
    const events = times(Math.min(BATCH, count - first), (index) => make(first + index));
    await batch(tenant, events, stays);
  }
}

const withdrawal = ({ ledger }: Tenant, id = `w${made++}`, account = "till") => ({
  type: "withdrawal",
  ledger,
  id,
  reservations: [{ account, amount: "1" }],
});

const waiter = (tenant: Tenant, index: number) => ({
  ...withdrawal(tenant, `waits ${index}`, `empty ${index}`),
  version: 1,
});

async function fund(tenant: Tenant): Promise<void> {
  const changes = [{ account: "till", delta: String(10 ** 12) }];
  await call(tenant, "settlements", { ledger: tenant.ledger, id: "funds", changes, covers: {} });
}

/** One more than the limit allows. */
async function followAll(tenant: Tenant, { maxStreams }: Limits): Promise<void> {
  const paths = ["decisions", "activity", "rejections"];
  for (let index = 0; index <= maxStreams; index++) {
    const stream = await admitted(tenant, `${paths[index % paths.length]}?from=now`);
    if (stream) streams.push(stream.resume());
  }
}

/** Takes all that each limit allows, and one more. The connections stay open. */
async function fill(tenant: Tenant, limits: Limits): Promise<void> {
  const { maxPending, maxConnections, maxWaiting, maxParked, maxSettlementItems } = limits;
  await inBatches(tenant, maxParked, () => withdrawal(tenant));
  await inBatches(tenant, maxWaiting + 1, (index) => waiter(tenant, index));
  const changes = times(maxSettlementItems / maxParked, (n) => ({ account: `a${n}`, delta: "1" }));
  const settlement = { type: "settlement", ledger: tenant.ledger, changes, covers: {} };
  await inBatches(tenant, maxParked + 1, (n) => ({
    ...settlement,
    version: n + 3,
    previous: n + 2,
  }));
  const part = { index: 0, count: 2 };
  await inBatches(tenant, maxParked + 1, (n) => ({ ...settlement, id: `half ${n}`, part }));

  // Each of these repeats one that waits, and so waits with it.
  const onConnections = maxConnections - limits.maxStreams - FLOODERS;
  await inBatches(tenant, maxPending - onConnections, (index) => waiter(tenant, index), true);
  const failures: unknown[] = [];
  for (let index = 0; index < onConnections; index++) {
    admitted(tenant, `withdrawals${FOR_AN_HOUR}`, waiter(tenant, index)).catch((error) =>
      failures.push(error),
    );
    if (index % 50 === 0) await sleep(110);
  }
  if (failures.length > 0) throw failures[0];
  await sleep(2000);
  await inBatches(tenant, BATCH, (index) => waiter(tenant, index), true);
}

function keepOn(count: number, work: () => Promise<unknown>): Promise<unknown> {
  return Promise.all(
    times(count, async () => {
      while (isFlooding) await work();
    }),
  );
}

async function statement(tenant: Tenant): Promise<void> {
  const path = `audit/statement?ledger=${tenant.ledger}&account=till&format=csv`;
  const response = await admitted(tenant, path);
  if (!response) return sleep(100);
  note("statement");
  for await (const _ of response) if (!isFlooding) break;
}

serve({
  /** Sends on schedule whatever the answers do, and times each from when it was due. */
  async measure({
    tenant,
    count,
    perSecond,
  }: {
    tenant: Tenant;
    count: number;
    perSecond: number;
  }) {
    await fund(tenant);
    const began = performance.now();
    const waits: Promise<number>[] = [];
    for (let index = 0; index < count; index++) {
      const due = began + (1000 * index) / perSecond;
      while (performance.now() < due) await sleep(due - performance.now());
      waits.push(
        call(tenant, "withdrawals", withdrawal(tenant)).then((outcome) => {
          if (outcome !== "SufficientBalance") throw new Error(`a withdrawal got ${outcome}`);
          return performance.now() - due;
        }),
      );
    }
    return Promise.all(waits);
  },

  async prepare({ tenant, limits, fills }: Plan) {
    // It stands for another machine, whose work the gateway's own would not have to wait for.
    setPriority(constants.priority.PRIORITY_LOW);
    await fund(tenant);
    if (fills) await fill(tenant, limits);
  },

  async flood({ tenant, limits, fills }: Plan) {
    await followAll(tenant, limits);
    isFlooding = true;
    flooding = fills
      ? Promise.all([
          keepOn(FLOODERS, () => call(tenant, "withdrawals", withdrawal(tenant))),
          keepOn(STATEMENTS + 1, () => statement(tenant)),
        ])
      : keepOn(FLOODERS, () => inBatches(tenant, BATCH, () => withdrawal(tenant)));
  },

  async rest() {
    isFlooding = false;
    for (const stream of streams.splice(0)) stream.destroy();
    await flooding;
  },

  takeTally() {
    const taken = tally;
    tally = {};
    return taken;
  },
});
