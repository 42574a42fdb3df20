import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { getAddress } from "viem";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { today } from "../release/support.js";
import { cleanUp, earmark, eventually, temporaryDirectory } from "../support/cli.js";
import { calling, ETHER, newAddress, newWallet, noChain, REFUSER, startChain } from "./chain.js";
import { ledgerOn } from "./ledger.js";
import { refusal } from "./provider.js";
import { DEPTH } from "./rig.js";

let chain;
let token;
beforeAll(async () => {
  if (noChain) return;
  chain = await startChain();
  token = await chain.deploy();
  await chain.mine(DEPTH);
});
afterAll(async () => {
  await chain?.stop();
  cleanUp();
});

const assetOf = (kind) => (kind === "coin" ? kind : token);
const pay = (wallet, asset, to, value) =>
  chain.sendAs(
    wallet,
    asset === "coin" ? { to, value } : { to: asset, data: calling("transfer", to, value) },
  );

/** A ledger that is followed, in which ann has 100. */
async function followed(asset, settings = {}) {
  const ann = newAddress();
  await chain.give(asset, ann, 100n);
  await chain.mine(1 + DEPTH);
  const ledger = await ledgerOn(chain, asset, { [ann]: "ann" }, settings);
  const follower = ledger.follow();
  expect(await ledger.settled()).toEqual({ ann: 100n });
  return { ann, ledger, follower };
}

describe.skipIf(noChain).each(["coin", "token"])("in the %s", (kind) => {
  test("a deposit counts once it is final, and one that a reorg undoes before that never does", async () => {
    const asset = assetOf(kind);
    const { ann, ledger } = await followed(asset);
    await chain.give(asset, ann, 20n);
    await chain.mine(DEPTH);
    const final = (await chain.height()) - DEPTH;
    await ledger.book("the final block", (book) => book.settledVersion("main") === final);
    await chain.rpc("anvil_reorg", DEPTH, []);
    await chain.give(asset, ann, 3n);
    await chain.give(assetOf(kind === "coin" ? "token" : "coin"), ann, 5000n);
    expect([await ledger.settled(), await ledger.doubts()]).toEqual([{ ann: 103n }, []]);
  });

  test.each([undefined, "house"])(
    "with the house %s, the balances add up to the chain's",
    async (house) => {
      const asset = assetOf(kind);
      const [ann, hot, bob, refuser] = [newWallet(), newWallet(), newAddress(), newAddress()];
      await chain.rpc("anvil_setCode", refuser, REFUSER);
      for (const each of ["coin", token])
        for (const { address } of [ann, hot]) await chain.give(each, address, ETHER);
      await chain.mine(1 + DEPTH);
      const accounts = {
        [ann.address]: "ann",
        [getAddress(hot.address)]: "house",
        [bob]: "bob",
        [refuser]: "bob",
      };
      const ledger = await ledgerOn(chain, asset, accounts, { house });
      ledger.follow();
      await ledger.settled();

      // A sweep, a payment that is not Earmark's, one that reverts, and two payouts, of which one is to bob.
      await pay(ann, asset, hot.address, 600n);
      await pay(ann, asset, newAddress(), 50n);
      await pay(ann, "coin", refuser, 9n);
      await chain.mine(1 + DEPTH);
      const stop = new AbortController();
      const evm = { ...ledger.options, signer: hot.account };
      const { dispatchPayouts } = await today.library();
      const paying = dispatchPayouts({ data: ledger.data, evm, pollMs: 10, signal: stop.signal });
      onTestFinished(() => {
        stop.abort();
        return paying;
      });
      for (const [id, destination, amount] of [
        ["w1", newAddress(), 7n],
        ["w2", bob, 2000n],
      ])
        await ledger.client.withdraw({
          id,
          reservations: [{ account: "ann", amount }],
          payout: { destination },
        });
      await eventually("both payouts", async () => {
        await chain.mine();
        return (await ledger.client.balance("ann")).reserved === 0n;
      });

      const balances = await ledger.settled();
      const [anns, hots] = [
        await chain.balance(asset, ann.address),
        await chain.balance(asset, hot.address),
      ];
      const expected = house ? ETHER - 2007n : anns - 2007n;
      expect(balances).toEqual({ ann: expected, bob: 2000n, house: anns + hots - expected });
      expect(anns < ETHER - 650n).toBe(kind === "coin");
    },
  );

  test("a reorg of final blocks puts the ledger in doubt, and a reload mends it", async () => {
    const asset = assetOf(kind);
    const { ann, ledger, follower } = await followed(asset);
    for (const amount of [1n, 20n]) {
      const height = await chain.height();
      for (const lost of [300n, 4000n]) await chain.give(asset, ann, lost).then(ledger.settled);
      await chain.rpc("anvil_rollback", (await chain.height()) - height);
      await chain.give(asset, ann, amount);
      await chain.mine(3 * (1 + DEPTH));
      await eventually("the follower to give up", () => follower.gauge("broken"));
      const request = { id: `w${amount}`, reservations: [{ account: "ann", amount: 1n }] };
      await expect(ledger.client.withdraw(request)).rejects.toThrow("doubt");
      // The first is killed once it has written what it means to send.
      if (amount === 1n) await ledger.follow({ reload: true, onNote: (kill) => kill() }).ended;
      await ledger.follow({ reload: true }).ended;
      await ledger.settled();
    }
    await follower.said(/which was taken for final, has been replaced/);
    expect([await ledger.settled(), await ledger.doubts()]).toEqual([{ ann: 121n }, []]);
  });
});

describe.skipIf(noChain)("the follower", () => {
  test("pages within a provider's limits, from the block that it is given", async () => {
    const many = Array.from({ length: 101 }, newAddress);
    await chain.give(token, many[0], 1000n);
    await chain.mine();
    const fromBlock = (await chain.height()) + 1;
    for (const address of many.slice(0, 6))
      await chain.give(token, address, 1n).then(() => chain.mine(3));
    const accounts = Object.fromEntries(many.map((address) => [address, "ann"]));
    const ledger = await ledgerOn(chain, token, accounts, { fromBlock });
    const limits = [{ status: 429 }, { status: 413 }, "drop"];
    ledger.provider.meddle = (method, [filter]) => {
      if (method !== "eth_getLogs") return undefined;
      const isLarge = filter.toBlock - filter.fromBlock >= 2 || filter.topics.flat().length > 101;
      return (
        limits.shift() ?? (isLarge && refusal("query returned more than 10000 results", -32005))
      );
    };
    ledger.follow();
    expect(await ledger.settled()).toEqual({ ann: 6n });
  });

  test("waits for a node that lags, or is on another chain, and misses nothing", async () => {
    const { ann, ledger, follower } = await followed(token);
    const stale = await chain.height();
    // One behind a balancer: it has the head from another, and gives no logs for blocks that it lacks.
    ledger.provider.meddle = (method, [first]) =>
      method === "eth_getLogs"
        ? { result: [] }
        : method === "eth_getBlockByNumber" && Number(first) > stale - DEPTH && { result: null };
    await chain.give(token, ann, 5n);
    await chain.mine(1 + DEPTH);
    await follower.said(/the node lags/);
    ledger.provider.meddle = (method) =>
      method === "eth_chainId" ? { result: "0x1" } : { result: null };
    await follower.said(/on chain 1, and not on 31337/);
    expect(follower.health.isReady).toBe(false);
    ledger.provider.meddle = () => undefined;
    expect([await ledger.settled(), follower.health.isReady]).toEqual([{ ann: 105n }, true]);
  });

  test("goes on after a kill between writing a page and sending it, and a second copy takes over", async () => {
    const { ann, ledger, follower } = await followed(token);
    await follower.stop();
    await chain.give(token, ann, 5n);
    await chain.mine(1 + DEPTH);
    await ledger.follow({ onNote: (kill) => kill() }).ended;
    expect((await ledger.client.balance("ann")).settled).toBe(100n);
    await chain.give(token, ann, 20n);
    const copies = [ledger.follow(), ledger.follow()];
    expect(await ledger.settled()).toEqual({ ann: 125n });
    const active = await eventually("one copy at work", async () => {
      const gauges = await Promise.all(copies.map((copy) => copy.gauge("active")));
      return gauges[0] + gauges[1] === 1 && copies[gauges.indexOf(1)];
    });
    await active.stop();
    await chain.give(token, ann, 300n);
    expect([await ledger.settled(), await ledger.doubts()]).toEqual([{ ann: 425n }, []]);
  });

  test("takes up an address that is added, and waits while the list is spoilt", async () => {
    const { ann, ledger, follower } = await followed(token);
    const bob = newAddress();
    ledger.watch.write({ [bob]: "bob" });
    await chain.give(token, bob, 5n);
    await chain.give(token, ann, 5n);
    await chain.mine(1 + DEPTH);
    await follower.said(/no longer has/);
    ledger.watch.write({});
    await follower.said(/names no address/);
    ledger.watch.write({ [ann]: "ann", "0xb0b": "bob" });
    await follower.said(/line 3, address: "0xb0b" is not 0x and 40/);
    ledger.watch.write({ [ann]: "ann", [bob]: "bob" });
    expect(await ledger.settled()).toEqual({ ann: 105n, bob: 5n });
  });

  test.each(["with its topics", "alone"])(
    "counts nothing twice in a log restored %s",
    async (how) => {
      const { ann, ledger } = await followed(token);
      const restored = temporaryDirectory();
      await ledger.close();
      ledger.copyTo(restored, "log.db");
      const later = await ledgerOn(chain, token, { [ann]: "ann" }, {}, { data: ledger.data });
      later.follow();
      for (const amount of [1n, 20n]) await chain.give(token, ann, amount).then(later.settled);
      await later.close();
      if (how !== "alone") later.copyTo(restored, "topics.db");

      const again = await ledgerOn(
        chain,
        token,
        { [ann]: "ann" },
        {},
        {
          data: restored,
          topicPrefix: "restored",
          withdrawalsTopic: "earmark.withdrawals",
          settlementsTopic: "earmark.settlements",
          // So that it meets a log which has yet to read the topics again.
          beforeScheduler: ({ follow }) => follow() && sleep(1000),
        },
      );
      await chain.give(token, ann, 300n);
      expect([await again.settled(), await again.doubts()]).toEqual([{ ann: 421n }, []]);
    },
  );

  test("goes on from a version that it did not send only when told to resume", async () => {
    const ann = newAddress();
    const ledger = await ledgerOn(chain, token, { [ann]: "ann" });
    await chain.give(token, ann, 100n);
    await chain.mine(1 + DEPTH);
    const version = (await chain.height()) - DEPTH;
    await ledger.client.resync({ id: "r1", version, changes: [{ account: "ann", balance: 100n }] });
    await chain.give(token, ann, 5n);
    await ledger.follow().said(/has a history.*--resume/);
    await ledger.follow({ resume: true }).ended;
    expect(await ledger.settled()).toEqual({ ann: 105n });
    await expect(ledger.follow({ house: "us" }).ended).rejects.toThrow("is followed with");
  });

  test("does not reload what it cannot take back", async () => {
    const height = await chain.height();
    const { ledger, follower } = await followed(token);
    await chain.rpc("anvil_reorg", (await chain.height()) - height, []);
    await follower.said(/in doubt/);
    await expect(ledger.follow({ reload: true }).ended).rejects.toThrow("earmark resync");
    expect(await ledger.doubts()).not.toEqual([]);
  });

  test("says that an asset is no token", async () => {
    const ledger = await ledgerOn(chain, newAddress(), { [newAddress()]: "ann" }, { fromBlock: 0 });
    await ledger.follow().said(/is no ERC-20 token/);
    expect((await ledger.book()).settledVersion("main")).toBe(null);
  });
});

describe.skipIf(noChain)("the checker", () => {
  test.each(["coin", "token"])(
    "refuses a hold whose %s has left the chain's latest block",
    async (kind) => {
      const asset = assetOf(kind);
      const [ann, savings] = [newWallet(), newAddress()];
      for (const each of ["coin", token]) await chain.give(each, ann.address, ETHER);
      await chain.give(asset, savings, ETHER);
      const ledger = await ledgerOn(chain, asset, { [ann.address]: "ann", [savings]: "ann" });
      ledger.follow();
      await ledger.settled();
      const { evmChecker } = await today.library();
      const checker = evmChecker({ ...ledger.options, addresses: { ann: [ann.address, savings] } });
      const commit = async (id, options) => {
        const reservations = [{ account: "ann", amount: 2n * ETHER }];
        await ledger.client.withdraw({ id, reservations, holdMs: 60_000 });
        const all = { accounts: ["ann"], attempts: 1, ...options };
        const hold = await ledger.client.commit({ id }, all).catch((error) => error.hold);
        await ledger.client.abort({ id });
        return hold.reason ?? hold.result;
      };
      expect(await commit("h1", { checker })).toBe("done");
      await pay(ann, asset, newAddress(), 1n);
      await chain.mine();
      expect(await commit("h2", { checker })).toBe("insufficient_funds");

      const context = { ledger: "main", signal: new AbortController().signal };
      expect(await evmChecker(ledger.options)(savings, context)).toBe(ETHER);
      await expect(checker("constructor", context)).rejects.toThrow("has no address");
      await expect(checker("ann", { ...context, ledger: "other" })).rejects.toThrow("has no asset");
      await expect(evmChecker({ ...ledger.options, chainId: 1 })(savings, context)).rejects.toThrow(
        "not on 1",
      );
    },
  );
});

describe.skipIf(noChain)("the command line", () => {
  const chainFlags = () => [
    "--evm-url",
    chain.url,
    "--evm-chain-id",
    chain.id,
    "--evm-assets",
    "coin",
  ];

  test.each([
    [["dispatcher"], /either EARMARK_EVM_KEY or --evm-keystore/],
    [["dispatcher", "--evm-key", "secret-key", "--rail", "http://127.0.0.1"], /not both/],
    [["follow", "evm", "--watch", "FILE", "--ledger", "eth"], /no asset for the ledger "eth"/],
    [["follow", "evm", "--watch", "FILE"], /line 3, address: "0x\w+" is already that of "ann"/],
  ])("%j is refused, with its cause", async (args, why) => {
    const [data, address] = [temporaryDirectory(), newAddress()];
    writeFileSync(join(data, "list.csv"), `Account;Address\nann;${address}\nbob;${address}\n`);
    const given = args.map((each) => (each === "FILE" ? join(data, "list.csv") : each));
    const { status, stderr } = await earmark([...given, ...chainFlags(), "--data", data]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(why)]);
  });
});
