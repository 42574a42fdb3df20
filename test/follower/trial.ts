import { setTimeout as sleep } from "node:timers/promises";
import { freePort } from "@earmark/infra";
import pg from "pg";
import { Service, until } from "../faults/service.js";
import { today } from "../release/support.js";
import { Random } from "../simulation/random.js";
import { earmark, earmarkJson, jsonLines, temporaryDirectory } from "../support/cli.js";
import { inStep, sql, startSource, WALLET_FLAGS, WALLETS } from "./support.js";

const WALLET_COUNT = 100_000;
/** Half of the work goes to these few, which so stay near zero. */
const BUSY = 20;
const CUSTOMERS = 16;

/** The insert decides, so a payment whose commit was not heard of can be made again. */
const PAY = `WITH first AS (INSERT INTO paid VALUES ($1) ON CONFLICT DO NOTHING RETURNING 1)
  UPDATE wallets SET cents = cents - $3 WHERE owner = $2 AND EXISTS (TABLE first)`;
const CHECK_VIOLATION = "23514";

/** An application withdraws through Earmark and pays in SQL, while all three parts are killed in turn. */
export async function walletsTrial({
  withdrawals,
  faults,
  seed,
  onFault = (_name, _number) => {},
}) {
  const random = new Random(seed);
  const source = await startSource();
  const { url } = source;
  const stores = ["--data", temporaryDirectory()];
  const port = await freePort();
  const server = new Service(["serve", "--fail-closed", "--port", port, ...stores]);
  const follow = [
    "follow",
    "postgres",
    "--source",
    url,
    ...WALLET_FLAGS,
    "--heartbeat-ms",
    500,
    ...stores,
  ];
  const followers = [new Service(follow), new Service(follow)];
  const services = [server, ...followers];
  const pool = new pg.Pool({ connectionString: url, max: 8 }).on("error", () => {});
  pool.on("connect", (connection) => connection.on("error", () => {}));
  const counts = { approved: 0, refused: 0, deposits: 0, checksFired: 0 };
  let client;
  let isOver = false;

  const wallet = () => `w${random.between(1, random.chance(0.5) ? BUSY : WALLET_COUNT)}`;
  async function again(work) {
    for (; ; await sleep(100)) {
      try {
        return await work();
      } catch (error) {
        if (error.code === CHECK_VIOLATION) return counts.checksFired++;
        if (error.code === "ledger_in_doubt" || !client) throw error;
      }
    }
  }
  async function customer(name) {
    for (let number = 0; !isOver; number++) {
      const [id, account, amount] = [`${name}-${number}`, wallet(), random.between(1, 100)];
      const { outcome } = await again(() =>
        client.withdraw({ id, reservations: [{ account, amount }] }),
      );
      if (outcome === "SufficientBalance")
        await again(() => pool.query(PAY, [id, account, amount]));
      counts[outcome === "SufficientBalance" ? "approved" : "refused"]++;
      if (random.chance(0.7)) continue;
      const deposit = [wallet(), random.between(1, 200)];
      await again(() =>
        pool.query("UPDATE wallets SET cents = cents + $2 WHERE owner = $1", deposit),
      );
      counts.deposits++;
    }
  }
  const active = () =>
    followers.find(({ output }) =>
      /"(following|loading[^"]*)"}\n(?![\s\S]*standing by)/.test(output),
    );
  const restart = async (service) => {
    await service.kill();
    service.start();
  };
  const FAULTS = Object.entries({
    "the follower": () => restart(active() ?? followers[0]),
    Earmark: () => restart(server),
    "the database": () => source.kill().then(source.restart),
  });

  try {
    await sql(
      url,
      `${WALLETS} CREATE UNIQUE INDEX ON paid (request);
      INSERT INTO wallets SELECT 'w' || n, 150 FROM generate_series(1, ${WALLET_COUNT}) n`,
    );
    await server.start().logged("listening");
    client = await (await today.library()).connect({
      url: `http://127.0.0.1:${port}`,
      timeoutMs: 5000,
    });
    const customers = Promise.all(
      Array.from({ length: CUSTOMERS }, (_, number) => customer(`c${number}`)),
    );
    let failure;
    customers.catch((error) => {
      failure = error;
    });

    // In the opening load: once as it begins, and once when some of its parts have been taken.
    await followers[0].start().logged("loading");
    await restart(followers[0]);
    await until("a part of the load", services, async () =>
      (await earmarkJson(["activity", ...stores])).some(({ status }) => status === "partial"),
    );
    await restart(followers[0]);
    followers[1].start();

    for (let number = 1; number <= faults + 1; number++) {
      const goal = counts.approved + withdrawals / (faults + 1) / 2;
      await until("more approvals", services, () => failure || counts.approved >= goal);
      if (failure || number > faults) break;
      const [name, cause] = FAULTS[number % FAULTS.length];
      onFault(`kill ${name}`, number);
      await cause();
    }
    isOver = true;
    await customers;

    const book = await inStep(url, stores[1]);
    const reconciled = await earmark([
      "reconcile",
      "--json",
      "--source",
      url,
      ...WALLET_FLAGS,
      ...stores,
    ]);
    const differences = jsonLines(reconciled.stdout).length;
    if (reconciled.status !== Math.sign(differences)) throw new Error(reconciled.stderr);
    const activity = await earmarkJson(["activity", ...stores]);
    const { checksFired, ...done } = counts;
    const faultsFound = {
      checksFired,
      differences,
      stillReserved: book.reservedIds("main").length,
      alarms: activity.filter(({ type }) => type === "Alarm").length,
    };
    return {
      ...done,
      repeats: activity.filter(({ status }) => status === "stale").length,
      faultsFound,
    };
  } finally {
    const closing = client;
    [isOver, client] = [true, undefined];
    await closing?.close();
    await Promise.all(services.map((service) => service.kill()));
    await source.stop();
    await pool.end();
  }
}
