import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { RailThrottled } from "@earmark/dispatcher-core";
import { getAddress, keccak256, toHex } from "viem";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { cleanUp, temporaryDirectory } from "../support/cli.js";
import {
  calling,
  ETHER,
  GWEI,
  newAddress,
  newWallet,
  noChain,
  REFUSER,
  startChain,
} from "./chain.js";
import { refusal } from "./provider.js";
import { DEPTH, order, rigOn, STUCK_MS } from "./rig.js";

let chain;
beforeAll(async () => {
  if (!noChain) chain = await startChain("--slots-in-an-epoch", "2");
});
afterEach(async () => {
  await chain?.rpc("anvil_dropAllTransactions");
  await chain?.setBaseFee(GWEI);
});
afterAll(async () => {
  await chain?.stop();
  cleanUp();
});

async function tokenRig(manner, funds = 1000n) {
  const token = await chain.deploy(manner);
  const rig = await rigOn(chain, { assets: { main: token, eth: "coin" } });
  await chain.give(token, rig.wallet.address, funds);
  await chain.mine(2);
  return { token, rig };
}

/** With one payout of 5, which is signed and offered to the node. */
async function underWay(settings = {}) {
  const rig = await rigOn(chain, settings);
  const payouts = [order("w1", 5n)];
  await rig.submit("k1", payouts);
  await rig.round();
  return { rig, payouts, address: rig.wallet.address };
}

describe.skipIf(noChain)("the promises of a rail", () => {
  test("a key is paid once, and debits just what was reserved, whatever the gas cost", async () => {
    const rig = await rigOn(chain);
    const amounts = [
      { account: "ann", amount: 3n },
      { account: "bob", amount: 4n },
    ];
    const payouts = [order("w1", 0n, { amounts })];
    expect((await rig.status("k1")).state).toBe("absent");
    await Promise.all([1, 2, 1].map((version) => rig.submit("k1", payouts, { version })));
    const status = await rig.end("k1");
    const [{ hash, blockNumber }] = await chain.sentBy(rig.wallet.address);
    const reason = `transaction ${hash} in block ${Number(blockNumber)}`;
    expect(status.results).toEqual([{ id: "w1", paid: true, debits: amounts, reason }]);

    await rig.open();
    expect(await rig.submit("k1", payouts, { version: 3 })).toEqual(status);
    expect(await rig.cancel("k1")).toEqual(status);
    await rig.round();
    await chain.mine();
    expect(await rig.got(payouts)).toEqual([7n]);
  });

  test("a barred key stays dead, a late version is refused, and a taken bundle cannot be barred", async () => {
    const { rig } = await underWay();
    expect((await rig.cancel("k1")).state).toBe("guaranteed");
    expect((await rig.cancel("k2")).state).toBe("dead");
    const late = await rig.submit("k3", [order("w3", 1n)], { expiresAt: Date.now() - 1 });
    expect([late.state, (await rig.status("k3")).state]).toEqual(["refused", "absent"]);
    await rig.open();
    await rig.round();
    expect((await rig.submit("k2", [order("w2", 1n)])).state).toBe("dead");
    await rig.end("k1");
    expect(await chain.count(rig.wallet.address)).toBe(1);
  });

  test("two processes share a wallet: each key is taken or barred, and no nonce is used twice", async () => {
    const rig = await rigOn(chain);
    const rails = [rig.rail, await rig.open()];
    const payouts = Array.from({ length: 8 }, (_, at) => order(`w${at}`, 1n));
    const work = () => Promise.all(rails.map((rail) => rig.round(undefined, rail)));
    await work();
    const expected = [];
    for (const [at, payout] of payouts.entries()) {
      const take = () => rig.submit(`k${at}`, [payout], {}, rails[0]);
      const bar = () => rig.cancel(`k${at}`);
      const [one, other] = await Promise.all(at % 2 ? [take(), bar()] : [bar(), take()]);
      expect(one.state).toBe(other.state);
      expected.push(one.state === "dead" ? 0n : 1n);
      await work();
    }
    for (const at of payouts.keys()) await rig.end(`k${at}`);
    expect(await rig.got(payouts)).toEqual(expected);
    expect(new Set(expected).size).toBe(2);
    expect(await chain.count(rig.wallet.address)).toBe(expected.filter(Boolean).length);
  });

  test("nothing is broadcast that the log does not have", async () => {
    const rig = await rigOn(chain);
    await rig.round();
    await rig.submit("k1", [order("w1", 5n)]);
    const { append } = rig.log;
    rig.log.append = () => Promise.reject(new Error("the disk is full"));
    await expect(rig.round()).rejects.toThrow("the disk is full");
    expect(rig.provider.calls.map(({ method }) => method)).toContain("eth_estimateGas");
    expect(await chain.count(rig.wallet.address, "pending")).toBe(0);
    rig.log.append = append;
    expect(await rig.paid("k1")).toEqual([true]);
  });

  test("waves run in order, so a payout that a later wave has passed is not tried again", async () => {
    const rig = await rigOn(chain);
    const payouts = [order("w2", 2n, { wave: 1 }), order("w1", 1n)];
    await rig.submit("k1", payouts);
    await rig.round();
    expect((await chain.waiting(rig.wallet.address)).map(({ value }) => value)).toEqual([
      "0x1",
      "0x2",
    ]);
    await chain.sendAs(rig.wallet, { nonce: 0, to: newAddress() });
    const { results } = await rig.end("k1");
    expect(results).toMatchObject([
      { id: "w1", paid: false, reason: expect.stringContaining("took its nonce 0") },
      { id: "w2", paid: true },
    ]);
    expect(await rig.got(payouts)).toEqual([2n, 0n]);
  });
});

describe.skipIf(noChain)("finality", () => {
  test.each([
    [DEPTH, DEPTH],
    ["finalized", 4],
  ])(
    "under %s a payout is accumulated %i blocks later, and a reorg is waited out",
    async (finality, depth) => {
      const { rig, payouts } = await underWay({ finality });
      for (const isLast of [false, true]) {
        await chain.mine(depth);
        await rig.round();
        expect([await rig.got(payouts), (await rig.status("k1")).state]).toEqual([
          [5n],
          "guaranteed",
        ]);
        if (isLast) break;
        await chain.rpc("anvil_reorg", depth, []);
        await rig.round();
        expect(await rig.got(payouts)).toEqual([0n]);
      }
      await chain.mine();
      await rig.round();
      expect((await rig.status("k1")).state).toBe("accumulated");
    },
  );

  test("it is dead only once a cancellation is final under its nonce", async () => {
    const { rig, payouts, address } = await underWay();
    await chain.sendAs(rig.wallet, { nonce: 0, to: address });
    await chain.mine(DEPTH);
    await rig.round();
    expect((await rig.cancel("k1")).state).toBe("guaranteed");
    expect(await rig.end("k1")).toMatchObject({
      state: "dead",
      reason: expect.stringMatching(/cancelled it/),
    });
    expect(await rig.got(payouts)).toEqual([0n]);
  });

  test("a cancellation that a reorg undoes leaves it to be paid", async () => {
    const { rig, payouts, address } = await underWay();
    await chain.sendAs(rig.wallet, { nonce: 0, to: address });
    await chain.mine(DEPTH);
    await rig.round();
    await chain.rpc("anvil_reorg", DEPTH, []);
    expect([await rig.paid("k1"), await rig.got(payouts)]).toEqual([[true], [5n]]);
  });

  test("when the chain loses what was final it pauses, and sends again only what had paid", async () => {
    const { token, rig } = await tokenRig("plain");
    const payouts = [order("w1", 5n), order("w2", 5n)];
    await rig.submit("k1", payouts);
    await rig.round();
    const height = await chain.height();
    await chain.send(token, 0n, calling("bar", payouts[1].destination));
    expect(await rig.paid("k1")).toEqual([true, false]);
    await chain.rpc("anvil_reorg", (await chain.height()) - height, []);
    await rig.submit("k2", [order("w3", 1n)]);
    for (const _ of [1, 2]) await rig.round().then(() => chain.mine());
    expect(rig.rail.pauses()).toMatchObject([
      { cause: "finality_broken", message: expect.stringContaining("nonce 1 cannot be sent") },
    ]);
    await chain.sendAs(rig.wallet, { to: rig.wallet.address });
    expect([await rig.paid("k2"), await rig.got(payouts, token)]).toEqual([[true], [5n, 0n]]);
  });
});

describe.skipIf(noChain)("failures of one payout", () => {
  test("what cannot be paid fails alone, with its reason, and costs no gas", async () => {
    const rig = await rigOn(chain);
    const [refuser, burner] = [newAddress(), newAddress()];
    await chain.rpc("anvil_setCode", refuser, REFUSER);
    await chain.rpc("anvil_setCode", burner, "0x5b600056");
    await chain.mine();
    const bad = [
      [{ destination: "0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAeD" }, "wrong checksum"],
      [{ destination: "0xb0b" }, "40 hexadecimal digits"],
      [{ destination: toHex(0, { size: 20 }) }, "zero address"],
      [{ destination: rig.wallet.address }, "the wallet that pays"],
      [{ sender: newAddress() }, "its sender"],
      [{ payload: "0xa9059cbb" }, "no payload"],
      [{ destination: refuser }, "execution reverted"],
      [{ destination: burner }, "OutOfGas"],
    ];
    const good = order("good", 1n, { destination: getAddress(newAddress()), sender: "hot-1" });
    await rig.submit("k1", [...bad.map(([more], at) => order(`w${at}`, 1n, more)), good]);
    await rig.submit("k2", [order("w1", 1n)], { ledger: "other" });
    expect((await rig.end("k1")).results).toMatchObject([
      ...bad.map(([, why]) => ({ paid: false, debits: [], reason: expect.stringContaining(why) })),
      { paid: true },
    ]);
    expect((await rig.end("k2")).results[0].reason).toContain('"other" has no asset');
    expect(await chain.count(rig.wallet.address)).toBe(1);
  });

  test.each([
    ["plain", "reverted"],
    ["returnsNothing", "reverted"],
    ["returnsFalse", "moved nothing"],
  ])("a token that %s is paid, and a transfer that it refuses fails alone", async (manner, why) => {
    const { token, rig } = await tokenRig(manner);
    const payouts = ["early", "good", "late"].map((id) => order(id, 10n));
    await chain.send(token, 0n, calling("bar", payouts[0].destination));
    await chain.mine();
    await rig.submit("k1", [...payouts, order("itself", 1n, { destination: token })]);
    await rig.round();
    await chain.send(token, 0n, calling("bar", payouts[2].destination));
    const { results } = await rig.end("k1");
    expect(results.map(({ paid }) => paid)).toEqual([false, true, false, false]);
    expect(results[2]).toMatchObject({ debits: [], reason: expect.stringContaining(why) });
    expect(await rig.got(payouts, token)).toEqual([0n, 10n, 0n]);
    expect(await chain.count(rig.wallet.address)).toBe(2);
  });

  test("a token that pays without its event is neither released nor paid again", async () => {
    const { token, rig } = await tokenRig("logsNothing");
    const payouts = [order("w1", 10n)];
    await rig.submit("k1", payouts);
    expect(await rig.end("k1")).toMatchObject({
      results: [],
      reason: expect.stringMatching(/may have paid/),
    });
    expect(await rig.got(payouts, token)).toEqual([10n]);
  });

  test("an error of the node's own fails a payout only if it lasts", async () => {
    const rig = await rigOn(chain);
    rig.provider.meddle = (method) => method === "eth_call" && refusal("something odd");
    await rig.submit("k1", [order("w1", 1n)]);
    await rig.round();
    await rig.round(STUCK_MS - 1);
    expect((await rig.status("k1")).state).toBe("guaranteed");
    expect(await rig.paid("k1")).toEqual([false]);
  });
});

describe.skipIf(noChain)("an empty wallet", () => {
  test("without the token its ledger pauses, the others go on, and nothing fails or is overtaken", async () => {
    const { token, rig } = await tokenRig("plain", 15n);
    const payouts = [order("w1", 10n), order("w2", 10n), order("w3", 1n)];
    await rig.submit("k1", payouts);
    await rig.submit("k2", [order("w1", 1n)], { ledger: "eth" });
    expect(await rig.paid("k2")).toEqual([true]);
    expect(rig.pauses()).toEqual([["wallet_empty", "main"]]);
    expect(await rig.got(payouts, token)).toEqual([10n, 0n, 0n]);
    await chain.give(token, rig.wallet.address, 6n);
    expect([await rig.paid("k1"), rig.pauses()]).toEqual([[true, true, true], []]);
  });

  test("a transfer that reverts because the tokens have just gone waits for more", async () => {
    const { token, rig } = await tokenRig("plain", 10n);
    await rig.submit("k1", [order("w1", 10n)]);
    await rig.round();
    await chain.send(token, 0n, calling("burn", rig.wallet.address, 10n));
    await chain.mine(1 + DEPTH);
    await rig.round();
    expect(rig.pauses()).toEqual([["wallet_empty", "main"]]);
    await chain.give(token, rig.wallet.address, 10n);
    expect(await rig.paid("k1")).toEqual([true]);
  });

  test.each(["before", "after"])(
    "without gas, gone %s it signed, every ledger pauses",
    async (when) => {
      const { rig } = await tokenRig("plain");
      await rig.submit("k1", [order("w1", 10n)]);
      if (when === "after") await rig.round();
      await chain.rpc("anvil_dropAllTransactions");
      await chain.rpc("anvil_setBalance", rig.wallet.address, "0x1");
      await chain.mine();
      await rig.round();
      await rig.round(10 * STUCK_MS);
      expect(rig.pauses()).toEqual([["wallet_empty", null]]);
      await chain.give("coin", rig.wallet.address, ETHER);
      expect(await rig.paid("k1")).toEqual([true]);
    },
  );

  test("an address that is no token pauses its ledger", async () => {
    const { rig, address } = await underWay({ assets: { main: newAddress() } });
    expect([rig.pauses(), await chain.waiting(address)]).toEqual([[["no_token", "main"]], []]);
  });
});

describe.skipIf(noChain)("fees", () => {
  test("a stuck transaction is replaced under its nonce, and never above the ceiling", async () => {
    const { rig, payouts, address } = await underWay({ maxFee: 50n * GWEI });
    const offers = [];
    rig.provider.meddle = async (method, [raw]) => {
      if (method === "eth_sendRawTransaction" && !offers.includes(raw)) offers.push(raw);
    };
    for (let rounds = 0; rounds < 3; rounds++) {
      await chain.setBaseFee(80n * GWEI);
      await rig.round(STUCK_MS);
    }
    expect([rig.pauses(), await rig.got(payouts)]).toEqual([[["fee_ceiling", null]], [0n]]);
    await chain.setBaseFee(40n * GWEI);
    expect([await rig.paid("k1"), rig.pauses()]).toEqual([[true], []]);
    const sent = await chain.sentBy(address);
    expect(sent.map(({ nonce, hash }) => [nonce, hash])).toEqual([
      ["0x0", keccak256(offers.at(-1))],
    ]);
    expect(BigInt(sent[0].maxFeePerGas)).toBeLessThanOrEqual(50n * GWEI);
    expect(offers).toHaveLength(2);
  });

  test("while gas costs more than the ceiling nothing is signed", async () => {
    const rig = await rigOn(chain, { maxFee: 50n * GWEI });
    await chain.setBaseFee(51n * GWEI);
    await rig.submit("k1", [order("w1", 1n)]);
    await rig.round();
    expect(rig.pauses()).toEqual([["fee_ceiling", null]]);
    expect(await rig.gauge("earmark_evm_open_transactions")).toBe(0);
  });

  test("a node takes each replacement, and an older version that is mined still counts", async () => {
    const { rig, payouts, address } = await underWay();
    const [first] = await chain.waiting(address);
    const raw = await chain.rpc("eth_getRawTransactionByHash", first.hash);
    // Blocks that are too small for it pass it over, and leave it in the pool.
    await chain.rpc("evm_setBlockGasLimit", toHex(20_000));
    const tips = new Set();
    for (let rounds = 0; rounds < 3; rounds++) {
      await chain.mine();
      await rig.round(STUCK_MS);
      await chain.rpc("evm_setBlockGasLimit", toHex(30_000_000));
      await chain.rpc("anvil_dropAllTransactions");
      await rig.round();
      tips.add((await chain.waiting(address))[0].maxPriorityFeePerGas);
      await chain.rpc("anvil_dropAllTransactions");
    }
    expect(tips.size).toBe(3);
    await chain.rpc("eth_sendRawTransaction", raw);
    await chain.mine();
    expect((await rig.end("k1")).results[0].reason).toContain(first.hash);
    expect(await rig.got(payouts)).toEqual([5n]);
  });

  test("a chain without EIP-1559 or old state is paid on, though someone else uses the key", async () => {
    const old = await startChain("--hardfork", "berlin", "--prune-history", "2");
    onTestFinished(old.stop);
    const wallet = newWallet();
    await old.rpc("anvil_setBalance", wallet.address, toHex(ETHER));
    const rig = await rigOn({ ...old, give() {} }, {}, { wallet });
    const payouts = [order("w1", 5n)];
    await rig.submit("k1", payouts);
    await rig.round();
    const fees = { maxFeePerGas: undefined, maxPriorityFeePerGas: undefined, gasPrice: 90n * GWEI };
    await old.sendAs(rig.wallet, { nonce: 0, to: newAddress(), ...fees });
    await old.mine(70);
    expect([await rig.paid("k1"), await rig.got(payouts)]).toEqual([[true], [5n]]);
    expect((await old.sentBy(rig.wallet.address)).map(({ type }) => type)).toEqual(["0x0", "0x0"]);
  });
});

describe.skipIf(noChain)("a node's faults", () => {
  test.each(["already known", "nonce too low", "transaction underpriced", "drop"])(
    "%s, said of a transaction that it took, changes nothing",
    async (words) => {
      const rig = await rigOn(chain);
      rig.provider.meddle = (method, _, forward) =>
        method === "eth_sendRawTransaction" &&
        forward().then(() => (words === "drop" ? words : refusal(words)));
      const payouts = [order("w1", 5n)];
      await rig.submit("k1", payouts);
      await rig
        .round()
        .catch((error) => expect([words, error.code]).toEqual(["drop", "unavailable"]));
      await chain.mine();
      expect([await rig.paid("k1"), await rig.got(payouts)]).toEqual([[true], [5n]]);
    },
  );

  test("a transaction that the node calls underpriced gets a higher fee, though no block comes", async () => {
    const rig = await rigOn(chain);
    let first;
    rig.provider.meddle = (method, [raw]) => {
      if (method !== "eth_sendRawTransaction") return undefined;
      first ??= raw;
      return raw === first && refusal("transaction underpriced");
    };
    await rig.submit("k1", [order("w1", 5n)]);
    await rig.round();
    await rig.round(STUCK_MS);
    expect(await chain.waiting(rig.wallet.address)).toHaveLength(1);
  });

  test("any other refusal that lasts pauses payouts, in the node's words", async () => {
    const rig = await rigOn(chain);
    rig.provider.meddle = (method) => method === "eth_sendRawTransaction" && refusal("sanctioned");
    await rig.submit("k1", [order("w1", 5n)]);
    await rig.round();
    expect(rig.pauses()).toEqual([]);
    await rig.round(STUCK_MS);
    expect(rig.rail.pauses()).toMatchObject([
      { cause: "transaction_refused", message: expect.stringMatching(/sanctioned/) },
    ]);
  });

  test("a short rate limit is waited out, and a long one is passed on", async () => {
    const rig = await rigOn(chain);
    const limits = [
      { status: 429 },
      refusal("daily request count exceeded, request rate limited", -32005),
    ];
    rig.provider.meddle = (method) => method === "eth_sendRawTransaction" && limits.shift();
    await rig.submit("k1", [order("w1", 5n)]);
    await rig.round();
    expect([limits, (await chain.waiting(rig.wallet.address)).length]).toEqual([[], 1]);
    rig.provider.meddle = () => ({ status: 429, headers: { "retry-after": "30" } });
    await expect(rig.round()).rejects.toEqual(new RailThrottled(30_000));
  });

  test("a node that lacks the receipt, or whose counts lag, causes no second payment", async () => {
    const { rig, payouts, address } = await underWay();
    await chain.mine(1 + DEPTH);
    rig.provider.meddle = (method) => method === "eth_getTransactionReceipt" && { result: null };
    for (const _ of [1, 2, 3]) await rig.round(STUCK_MS);
    expect((await rig.status("k1")).state).toBe("guaranteed");
    rig.provider.meddle = (method) => method === "eth_getTransactionCount" && { result: "0x0" };
    await rig.submit("k2", [order("w2", 1n)]);
    for (const _ of [1, 2, 3]) await rig.round(STUCK_MS).then(() => chain.mine());
    rig.provider.meddle = () => undefined;
    expect([await rig.paid("k1"), await rig.paid("k2")]).toEqual([[true], [true]]);
    expect([await rig.got(payouts), await chain.count(address)]).toEqual([[5n], 2]);
  });

  test("a node on another chain is asked nothing else", async () => {
    const { rig } = await underWay({ chainId: 1 });
    expect(rig.rail.pauses()).toMatchObject([
      { cause: "wrong_chain", message: expect.stringMatching(/31337, and not on 1/) },
    ]);
    expect(rig.provider.calls.map(({ method }) => method)).toEqual(["eth_chainId"]);
  });

  test.each([[{ status: 500 }], [{ result: "nonsense" }], ["drop"], [new Promise(() => {})]])(
    "the answer %j is a fault that does not quote the URL",
    async (answer) => {
      const rig = await rigOn(chain, { timeoutMs: 200 });
      rig.provider.meddle = () => answer;
      const { code, message, cause } = await rig.round().catch((error) => error);
      expect([code, cause]).toEqual(["unavailable", undefined]);
      expect(message).not.toMatch(/the-key|v3/);
    },
  );
});

describe.skipIf(noChain)("a key that someone else also uses", () => {
  test("a payout whose nonce was taken is paid under another, once that is final", async () => {
    const { rig, payouts, address } = await underWay();
    await chain.sendAs(rig.wallet, { nonce: 0, to: newAddress() });
    await chain.mine(DEPTH);
    await rig.round(STUCK_MS);
    expect(await chain.waiting(address)).toEqual([]);
    expect([await rig.paid("k1"), await rig.got(payouts)]).toEqual([[true], [5n]]);
  });

  test("a wallet with a past is looked through, unless its first nonce is given", async () => {
    const wallet = newWallet();
    await chain.give("coin", wallet.address, ETHER);
    await chain.mine();
    for (const _ of [1, 2, 3]) await chain.sendAs(wallet, { to: newAddress() });
    for (const [firstNonce, reads] of [
      [0, true],
      [4, false],
    ]) {
      const rig = await rigOn(chain, { firstNonce }, { wallet });
      await rig.submit("k1", [order("w1", 1n)]);
      expect(await rig.paid("k1")).toEqual([true]);
      const isWhole = ({ method, params }) => method === "eth_getBlockByNumber" && params[1];
      expect(rig.provider.calls.some(isWhole)).toBe(reads);
    }
    const rig = await rigOn(chain, { firstNonce: 50 }, { wallet });
    await rig.round();
    expect(rig.rail.pauses()).toMatchObject([
      { cause: "unknown_nonces", message: expect.stringMatching(/only 5/) },
    ]);
  });

  test("their waiting transaction is told of, and the gap is filled if it goes", async () => {
    const rig = await rigOn(chain);
    await rig.round();
    const hash = await chain.sendAs(rig.wallet, { to: newAddress() });
    await rig.submit("k1", [order("w1", 5n)]);
    await rig.round();
    await rig.round(STUCK_MS);
    expect(rig.pauses()).toEqual([["foreign_transaction", null]]);
    await chain.rpc("anvil_dropTransaction", hash);
    await chain.rpc("anvil_dropAllTransactions");
    expect(await rig.paid("k1")).toEqual([true]);
    const sent = await chain.sentBy(rig.wallet.address);
    expect(sent.map(({ value }) => value)).toEqual(["0x0", "0x5"]);
  });
});

describe.skipIf(noChain)("a restored record", () => {
  /** The backup knows nothing of two payouts, of one amount to one address, which are then sent. */
  async function afterBackup(asset = "coin") {
    const { rig, token } = asset === "coin" ? { rig: await rigOn(chain) } : await tokenRig(asset);
    const backup = await rig.backUp();
    const destination = newAddress();
    const payouts = ["w1", "w2", "w3"].map((id) => order(id, 5n, { destination }));
    await rig.submit("k1", payouts.slice(0, 2));
    await rig.round();
    return { rig, backup, payouts, total: () => chain.balance(token ?? "coin", destination) };
  }

  test.each(["coin", "plain"])(
    "what was paid since, in %s, is found and not paid again",
    async (asset) => {
      const { rig, backup, payouts, total } = await afterBackup(asset);
      const { results } = await rig.end("k1");
      await rig.restore(backup);
      await rig.submit("other", [payouts[2], payouts[1]]);
      expect((await rig.end("other")).results).toMatchObject([
        { id: "w3", paid: true },
        results[1],
      ]);
      expect(await total()).toBe(15n);

      // Nobody has asked for w1 again, and it may be in any bundle that the rail has not seen.
      expect(await rig.gauge("earmark_evm_unclaimed_payments")).toBe(1);
      expect((await rig.cancel("k1")).state).toBe("absent");
      await rig.open({ firstNonce: 3 });
      await rig.round();
      expect((await rig.cancel("k1")).state).toBe("dead");
    },
  );

  test.each(["in the pool", "in a block", "behind a gap"])(
    "nor is what is still %s",
    async (where) => {
      const { rig, backup, payouts, total } = await afterBackup();
      if (where === "in a block") await chain.mine();
      if (where === "behind a gap") {
        const [, { hash }] = await chain.waiting(rig.wallet.address);
        const raw = await chain.rpc("eth_getRawTransactionByHash", hash);
        await chain.rpc("anvil_dropAllTransactions");
        await chain.rpc("eth_sendRawTransaction", raw);
      }
      await rig.restore(backup);
      await rig.submit("other", [payouts[1], payouts[0]]);
      await rig.round();
      expect(rig.pauses()).toEqual([["unknown_nonces", null]]);
      expect((await rig.cancel("k1")).state).toBe("absent");
      expect([await rig.paid("other"), await total()]).toEqual([[true, true], 10n]);
    },
  );

  test("a replacement that was signed since counts for its payout", async () => {
    const { rig, payouts } = await underWay();
    const backup = await rig.backUp();
    await rig.round();
    await chain.setBaseFee(20n * GWEI);
    await rig.round(STUCK_MS);
    await rig.end("k1");
    await rig.restore(backup);
    expect([await rig.paid("k1"), await rig.got(payouts)]).toEqual([[true], [5n]]);
    expect(rig.lines.map(({ message }) => message)).toContain("a lost payment was this payout");
  });

  test("another log's payout of the same id, amount and address is not taken for ours", async () => {
    const { rig, payouts } = await underWay();
    await rig.end("k1");
    const other = await rigOn(chain, {}, { wallet: rig.wallet });
    await other.submit("k1", payouts);
    expect([await other.paid("k1"), await rig.got(payouts)]).toEqual([[true], [10n]]);
  });
});

describe.skipIf(noChain)("keys", () => {
  // viem's own library writes them, and shares no code with our reader.
  const { Keystore } = createRequire(createRequire(import.meta.url).resolve("viem"))("ox");

  test.each([
    ["scrypt", { n: 65_536, r: 1, p: 1 }],
    ["pbkdf2", { iterations: 100 }],
  ])("a keystore with %s is opened by its password alone", async (kdf, cost) => {
    const rig = await rigOn(chain);
    const keystore = join(temporaryDirectory(), "key.json");
    const derived = Keystore[kdf]({ password: "open sesame", ...cost });
    writeFileSync(keystore, JSON.stringify(Keystore.encrypt(rig.wallet.key, ...derived)));
    const open = (password) => rig.open({ key: undefined, keystore, password });
    await expect(open("open barley")).rejects.toThrow("the password does not open");
    expect((await open("open sesame")).name).toBe(`eip155:31337:${rig.wallet.address}`);
    writeFileSync(keystore, rig.wallet.key);
    await expect(open("open sesame")).rejects.toThrow(/^\S+ is no keystore of version 3/);
  });

  test.each([
    [{ key: "f".repeat(64) }, /^the wallet's key is no private key of 64 hexadecimal digits$/],
    [{ key: undefined }, /a key, a keystore or a signer/],
    [
      { key: undefined, keystore: "a".repeat(64), password: "" },
      /^a keystore is a file, not a key$/,
    ],
    [{ assets: { main: "0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAeD" } }, /wrong checksum/],
    [{ assets: {} }, /an asset for each ledger/],
    [{ url: "ws://127.0.0.1" }, /must start with https/],
    [{ maxFee: 200n }, /is in wei/],
    [{ finality: -1 }, /finality must be/],
    [{ stuckMS: 1 }, /stuckMs/],
  ])("%o is refused at the start", async (options, why) => {
    await expect(rigOn(chain, options)).rejects.toThrow(why);
  });

  test("a signer is used, and nothing is sent if it signs other than it was asked", async () => {
    const wallet = newWallet();
    let spoil = (transaction) => wallet.account.signTransaction({ ...transaction, nonce: 1 });
    const signer = { address: wallet.address, signTransaction: (each) => spoil(each) };
    const rig = await rigOn(chain, { key: undefined, signer }, { wallet });
    await rig.submit("k1", [order("w1", 5n)]);
    await expect(rig.round()).rejects.toThrow("it signed something else");
    spoil = newWallet().account.signTransaction;
    await expect(rig.round()).rejects.toThrow("its key is not that of");
    spoil = wallet.account.signTransaction;
    expect(await rig.paid("k1")).toEqual([true]);
  });
});
