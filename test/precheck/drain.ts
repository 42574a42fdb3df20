import { eventually } from "../support/cli.js";
import { deposit, retrying } from "./support.js";

const CALLERS = 64;
const LARGEST_CHARGE = 9n;

/**
 * Empties one account through two gateways. A third of the way, Redis is killed and started again,
 * while the other callers go on. With `rivals`, plain withdrawals compete for the last of the funds.
 */
export async function drain({ gateways, redis, account, funds, rivals = false }) {
  const clients = await Promise.all(gateways.map((gateway) => gateway.connect()));
  const [client] = clients;
  const total = async (...args) =>
    (await Promise.all(gateways.map((each) => each.metric(...args)))).reduce((a, b) => a + b);
  await deposit(client, account, funds);

  const accepted = new Map();
  const bases = { estimated: 0, exact: 0 };
  let [sent, spent, rivalAmount] = [0, 0n, 0n];
  const charge = async (through, amount) => {
    const request = { id: `${account}-${++sent}`, account, amount };
    const answer = await retrying(() => through.precheck.charge(request));
    if (!answer.allowed) return false;
    accepted.set(request.id, amount);
    bases[answer.basis]++;
    spent += amount;
    return true;
  };
  const until = (isDone) =>
    Promise.all(
      Array.from({ length: CALLERS }, async (_, caller) => {
        const through = clients[caller % clients.length];
        while (!isDone()) {
          const amount = 1n + (BigInt(sent) % LARGEST_CHARGE);
          if (!(await charge(through, amount)) && !(await charge(through, 1n))) return;
        }
      }),
    );
  /** The load eases meanwhile, so that the funds outlast the event on any machine. */
  const during = async (event) => {
    let isOver = false;
    const over = event().finally(() => {
      isOver = true;
    });
    const limit = spent + funds / 6n;
    await Promise.all([over, until(() => isOver || spent > limit)]);
  };
  const reconciliation = async () => {
    const before = await total("reconciliations");
    await eventually("a reconciliation", async () => {
      await retrying(() => client.precheck.check({ account, amount: 1n }));
      return (await total("reconciliations")) > before;
    });
  };

  await until(() => spent > funds / 6n);
  await during(reconciliation);
  await during(() => redis.kill().then(() => redis.restart()));
  await during(reconciliation);
  await until(() => spent > funds - 1500n);
  const compete = async () => {
    for (let n = 0; rivals && n < 5; n++) {
      const reservations = [{ account, amount: 150n }];
      const { outcome } = await client.withdraw({ id: `${account}-rival-${n}`, reservations });
      if (outcome === "SufficientBalance") rivalAmount += 150n;
    }
  };
  await Promise.all([compete(), until(() => false)]);

  // It is answered after every charge, so their decisions are on the topic by then.
  const balance = await client.balance(account);
  const decided = new Set();
  let wronglyAccepted = 0n;
  for await (const { id, outcome } of client.decisions({ follow: false })) {
    if (!accepted.has(id) || outcome === "AlreadyExecuted") continue;
    decided.add(id);
    if (outcome !== "SufficientBalance") wronglyAccepted += accepted.get(id);
  }
  await Promise.all(clients.map((each) => each.close()));
  const bound = rivalAmount === 0n ? 0n : rivalAmount + LARGEST_CHARGE - 1n;
  const undecided = accepted.size - decided.size;
  return { ...bases, spent, rivalAmount, wronglyAccepted, bound, undecided, balance };
}
