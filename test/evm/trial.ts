import { setTimeout as sleep } from "node:timers/promises";
import { toHex } from "viem";
import { today } from "../release/support.js";
import { earmark, earmarkJson, eventually, start, temporaryDirectory } from "../support/cli.js";
import { calling, ETHER, GWEI, newAddress, newWallet, REFUSER, startChain } from "./chain.js";
import { refusal, startProvider } from "./provider.js";
import { balancesAt, bookOnce, watchFile } from "./system.js";

const USERS = 10;
/** anvil's `finalized` is two epochs back. */
const EPOCH = 3;
const DEPTH = 2 * EPOCH;
const BLOCK_MS = 200;
const STUCK_MS = 600;
const CEILING = 200n * GWEI;
const sum = (amounts) => amounts.reduce((total, amount) => total + amount, 0n);

/**
 * Pays out in the coin and a token, with real commands on a real anvil, through each kind of fault `laps` times.
 * Every payout has a destination of its own, so the chain's own blocks say how often it was paid.
 */
export async function payoutsTrial({ payouts, laps, seed, say = (_line) => {} }) {
  let state = seed;
  const dice = (sides) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % sides;
  };
  const chain = await startChain("--slots-in-an-epoch", `${EPOCH}`);
  const provider = await startProvider(chain.url);
  const wallet = newWallet();
  const assets = { eth: "coin", usd: await chain.deploy("returnsNothing") };
  const ledgers = Object.keys(assets);
  const users = Array.from({ length: USERS }, (_, at) => [newAddress(), `user${at}`]);
  for (const asset of Object.values(assets)) {
    await chain.give(asset, wallet.address, 200n * ETHER);
    for (const [address] of users) await chain.give(asset, address, ETHER);
  }
  await chain.mine(1 + DEPTH);

  const data = temporaryDirectory();
  const server = await today.serve([
    "--data",
    data,
    "--fail-closed",
    "--payout-destinations",
    "evm",
  ]);
  const client = await (await today.library()).connect({ url: server.url });
  const common = [
    ...["--data", data, "--session-timeout-ms", 1500, "--evm-url", provider.url],
    ...["--evm-chain-id", chain.id, "--evm-assets", `eth=coin,usd=${assets.usd}`],
    ...["--evm-poll-ms", 150, "--evm-timeout-ms", 1500],
  ];
  const watch = watchFile(Object.fromEntries([...users, [wallet.address, "house"]])).path;
  const commands = {
    dispatcher: ["dispatcher", "--evm-stuck-ms", STUCK_MS, "--evm-max-fee", CEILING],
    eth: ["follow", "evm", "--ledger", "eth", "--watch", watch, "--house", "house"],
    usd: ["follow", "evm", "--ledger", "usd", "--watch", watch, "--house", "house"],
  };
  const [running, started] = [{}, []];
  const run = (name) => {
    running[name] = start([...commands[name], ...common], { env: { EARMARK_EVM_KEY: wallet.key } });
    started.push(running[name]);
  };
  const kill = (name) => running[name].stop("SIGKILL").then(() => run(name));
  const logged = (message) =>
    sum(started.map(({ stderr }) => BigInt(stderr.split(`"msg":"${message}"`).length - 1)));

  // One change of the chain at a time, so that no reorg reaches a block that has just become final.
  let turn = Promise.resolve();
  const alone = (work) => (turn = turn.then(work));
  let baseFee = GWEI;
  let isOver = false;
  const mining = (async () => {
    for (; !isOver; await sleep(BLOCK_MS)) await alone(() => chain.setBaseFee(baseFee));
  })();
  mining.catch(() => {});

  const orders = [];
  async function withdraw(count) {
    const fresh = Array.from({ length: Math.min(count, payouts - orders.length) }, (_, at) => {
      const [ledger, [, account]] = [ledgers[dice(2)], users[dice(USERS)]];
      const [id, amount] = [`w${orders.length + at}`, BigInt(1 + dice(1_000_000))];
      return { id, ledger, account, amount, destination: newAddress(), isBad: dice(40) === 0 };
    });
    orders.push(...fresh);
    for (const order of fresh.filter(({ isBad }) => isBad)) await alone(() => spoil(order));
    const ask = async ({ id, ledger, account, amount, destination }) => {
      const request = { id, ledger, reservations: [{ account, amount }], payout: { destination } };
      const { outcome } = await client.withdraw(request);
      if (outcome !== "SufficientBalance") throw new Error(`${id} was not approved: ${outcome}`);
    };
    await Promise.all(fresh.map(ask));
  }
  const spoilt = new Set();
  const spoil = ({ id, ledger, destination }) => {
    spoilt.add(id);
    return ledger === "eth"
      ? chain.rpc("anvil_setCode", destination, REFUSER)
      : chain.send(assets.usd, 0n, calling("bar", destination));
  };
  const struck = { dropped: 0, reorganized: 0 };
  async function reorg(depth) {
    const before = await chain.count(wallet.address);
    await chain.rpc("anvil_reorg", depth, []);
    struck.reorganized += before - (await chain.count(wallet.address));
  }
  const meddleFor = async (ms, meddle) => {
    provider.meddle = meddle;
    await sleep(ms);
    provider.meddle = () => undefined;
  };
  const spike = async (fee, until) => {
    baseFee = fee;
    await until();
    baseFee = GWEI;
  };
  const logs = (message) => {
    const before = logged(message);
    return () => eventually(`the log line "${message}"`, () => logged(message) > before);
  };

  /** On a slow machine the faults would otherwise be over before most payouts had begun. */
  const openAtMost = (most) =>
    bookOnce(
      data,
      `all but ${most} payouts to end`,
      (book) => ledgers.flatMap((ledger) => book.reservedIds(ledger)).length <= most,
    );

  /** Each strikes just as the dispatcher has sent a transaction that is in no block yet. */
  const faults = {
    "kill of the dispatcher": () => kill("dispatcher"),
    "dropped transactions": () =>
      alone(async () => {
        await sleep(2 * BLOCK_MS);
        struck.dropped += (await chain.waiting(wallet.address)).length;
        await chain.rpc("anvil_dropAllTransactions");
      }),
    "fee spike": () => spike(BigInt(60 + dice(60)) * GWEI, () => sleep(4 * STUCK_MS)),
    "fee spike above the ceiling": () => spike(2n * CEILING, () => sleep(3 * STUCK_MS)),
    "node that stops answering": () =>
      alone(async () => {
        chain.child.signal("SIGSTOP");
        await sleep(2000);
        chain.child.signal("SIGCONT");
      }),
    reorg: () =>
      alone(async () => {
        await chain.mine();
        await sleep(2 * BLOCK_MS);
        await reorg(1 + dice(DEPTH - 1));
      }),
    "someone else takes a nonce": async () => {
      const nonce = await chain.count(wallet.address);
      await chain.sendAs(wallet, { nonce, to: newAddress(), value: 7n }).catch(() => {});
    },
    "reverts after signing": () =>
      alone(async () => {
        const ids = [...running.dispatcher.stderr.matchAll(/"id":"w(\d+)","msg":"signed"/g)];
        await reorg(2);
        for (const [, at] of ids.slice(-4)) await spoil(orders[at]);
        await chain.mine();
      }),
    "rate limit and lag": () =>
      meddleFor(1500, (method) => {
        if (dice(4) === 0)
          return dice(2) ? { status: 429 } : refusal("rate limit exceeded", -32005);
        return method === "eth_getTransactionReceipt" && { result: null };
      }),
    "kill of a follower": () => kill(ledgers[dice(2)]),
  };

  try {
    for (const name of Object.keys(commands)) run(name);
    for (const ledger of ledgers) await balancesAt(data, ledger, 0);
    const kinds = Object.entries(faults);
    for (let lap = 0; lap < laps; lap++) {
      for (const [at, [name, fault]] of kinds.entries()) {
        const left = (laps - lap) * kinds.length - at;
        await openAtMost(100);
        const signs = logs("signed");
        await withdraw(Math.ceil((payouts - orders.length) / left));
        await alone(() => chain.give(assets[ledgers[dice(2)]], users[dice(USERS)][0], 1000n));
        await signs();
        await fault();
        say(`${orders.length} payouts asked for, block ${await chain.height()}: ${name}`);
      }
    }
    await openAtMost(0);
    isOver = true;
    await mining;
    await chain.mine(1 + DEPTH);
    const final = (await chain.height()) - DEPTH;

    const sent = await chain.sentBy(wallet.address);
    const payments = new Map(orders.map(({ destination }) => [destination, []]));
    for (const { to, value, receipt } of sent.filter(({ receipt }) => receipt.status === "0x1")) {
      payments.get(to)?.push(BigInt(value));
      for (const { topics, data } of receipt.logs)
        payments.get(toHex(BigInt(topics[2]), { size: 20 }))?.push(BigInt(data));
    }
    const activity = await eventually("the projector", async () => {
      const all = await earmarkJson(["activity", "--data", data]);
      const isLast = (ledger) =>
        all.some((each) => each.ledger === ledger && each.version >= final);
      return ledgers.every(isLast) && all;
    });
    const released = new Set(
      activity.flatMap(({ type, action, id }) =>
        type === "HoldChanged" && ["abort", "release"].includes(action) ? [id] : [],
      ),
    );
    const isPaid = ({ destination }) => payments.get(destination).length > 0;
    const idsOf = (holds) => orders.filter(holds).map(({ id }) => id);

    const differences = [];
    for (const ledger of ledgers) {
      const earmarks = await balancesAt(data, ledger, final);
      const paid = orders.filter((order) => order.ledger === ledger && isPaid(order));
      const paidBy = (name) =>
        sum(paid.filter(({ account }) => account === name).map(({ amount }) => amount));
      // A user has what came to their address, less their payouts. The wallet paid those, so the house is owed them.
      const expected = [["house", wallet.address, sum(paid.map(({ amount }) => amount))]];
      for (const [address, account] of users) expected.push([account, address, -paidBy(account)]);
      for (const [account, address, shift] of expected) {
        const chains = (await chain.balance(assets[ledger], address)) + shift;
        if (earmarks[account] !== chains)
          differences.push(`${ledger} ${account}: ${earmarks[account]}, not ${chains}`);
      }
      say(
        `${ledger}: Earmark's balances add up to ${sum(Object.values(earmarks))}, and the chain's to ${sum(await Promise.all(expected.map(([, address]) => chain.balance(assets[ledger], address))))}`,
      );
    }
    const logText = started.map(({ stderr }) => stderr).join("");
    return {
      paid: idsOf(isPaid).length,
      released: released.size,
      transactions: sent.length,
      struck: {
        ...struck,
        reverted: sent.filter(({ receipt }) => receipt.status !== "0x1").length,
        feesRaised: Number(logged("raised the fee")),
        foreignNonces: Number(logged("someone else has used the wallet's key")),
      },
      faultsFound: {
        paidTwice: idsOf(({ destination }) => payments.get(destination).length > 1),
        wrongAmount: idsOf(({ destination, amount }) =>
          payments.get(destination).some((each) => each !== amount),
        ),
        paidAndReleased: idsOf((order) => isPaid(order) && released.has(order.id)),
        neither: idsOf((order) => !isPaid(order) && !released.has(order.id)),
        releasedForNothing: idsOf(({ id }) => released.has(id) && !spoilt.has(id)),
        differences,
        aboveCeiling: sent.filter(
          ({ value, maxFeePerGas }) => value !== "0x7" && BigInt(maxFeePerGas) > CEILING,
        ).length,
        alarms: activity.filter(({ type }) => type === "Alarm").map(({ code }) => code),
        secretsLogged: [wallet.key.slice(2), "the-key-of"].filter((each) => logText.includes(each))
          .length,
        verifyFailed: (await earmark(["verify", "--data", data])).status,
      },
    };
  } catch (error) {
    const tails = Object.entries(running).map(
      ([name, { stderr }]) => `${name}:\n${stderr.slice(-3000)}`,
    );
    throw new Error(`with the seed ${seed}: ${error.message}\n${tails.join("\n")}`, {
      cause: error,
    });
  } finally {
    isOver = true;
    await client.close();
    await Promise.all([...Object.values(running), server].map((each) => each.stop("SIGKILL")));
    provider.close();
    await chain.stop();
  }
}

/** What a trial found that it must not. */
export const faultsIn = ({ faultsFound }) =>
  Object.entries(faultsFound).filter(([, found]) => (Array.isArray(found) ? found.length : found));
