import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { toHex } from "viem";
import { afterAll, afterEach, beforeEach, describe, expect, test } from "vitest";
import { cleanUp, ROOT, temporaryDirectory } from "../support/cli.js";
import { newWallet, noChain, startChain } from "./chain.js";
import { ledgerOn } from "./ledger.js";
import { order, rigOn } from "./rig.js";
import { balancesAt } from "./system.js";

// Each line of a sample is a commit's payload, as the rail or the follower wrote it.
const linesOf = (name) =>
  readFileSync(join(ROOT, "test", "formats", "3", name), "utf8")
    .trimEnd()
    .split("\n");
const [RAIL, FOLLOWER] = ["evm-rail.jsonl", "evm-follower.jsonl"].map(linesOf);
const wallet = newWallet(`0x${"11".repeat(32)}`);
const to = (last) => ({ destination: `0x${"cd".repeat(19)}0${last}` });

let chain;
beforeEach(async () => {
  if (!noChain) chain = await startChain();
});
afterEach(() => chain?.stop());
afterAll(cleanUp);

async function append(data, kind, name, lines) {
  const log = await openLog({ dataDir: data });
  const stream = new Journals(log).journal(kind, 0).beside(name);
  const length = await stream.length();
  let head = length
    ? (await stream.commitAt(length - 1)).head
    : { revision: 0, hash: "0".repeat(64) };
  for (const line of lines) head = await stream.append(head, Buffer.from(line));
  await log.close();
}

/** On a chain where the wallet is at the sample's one open nonce. */
async function railFrom(lines, settings = {}) {
  const data = temporaryDirectory();
  await append(data, "dispatcher", `evm-31337-${wallet.address}`, lines);
  await chain.rpc("anvil_setNonce", wallet.address, toHex(4));
  await chain.mine(20);
  return rigOn(chain, settings, { wallet, data });
}

describe.skipIf(noChain)("format 3", () => {
  const [signed] = JSON.parse(RAIL.at(-1)).facts;

  test("the rail's record gives its outcomes, its open transaction and its lost payment", async () => {
    const rig = await railFrom(RAIL);
    expect((await rig.status("closed")).results).toMatchObject([
      { id: "found", paid: true, debits: [{ account: "ann", amount: 1n }] },
      { id: "displaced", paid: true, debits: [{ account: "ann", amount: 3n }] },
      { id: "bad", paid: false, debits: [] },
    ]);
    expect((await rig.end("open")).results[0].reason).toContain(signed.hash);
    await rig.submit("again", [order("lost", 2n, to(2))]);
    expect([await rig.paid("again"), await rig.got([to(2), to(5)])]).toEqual([[true], [0n, 5n]]);
    expect((await rig.submit("barred", [order("w1", 1n)])).state).toBe("dead");
  });

  test("a transaction's marks are known with nothing but the salt", async () => {
    const rig = await railFrom(RAIL.slice(0, 1), { firstNonce: 4 });
    await chain.rpc("eth_sendRawTransaction", signed.raw);
    await rig.submit("again", [order("open", 5n, to(5))]);
    expect([await rig.paid("again"), await rig.got([to(5)])]).toEqual([[true], [5n]]);
  });

  test("a later format is refused", async () => {
    await expect(railFrom(['{"format":4}'])).rejects.toThrow("from a later release");
  });

  test("each page of the follower's trail is sent as it stands", async () => {
    const ledger = await ledgerOn(chain, "coin", { [wallet.address]: "ann" });
    const after = async (line, check) => {
      await append(ledger.data, "scheduler", "follower-0d6e4079e36703eb-evm", [FOLLOWER[line]]);
      const follower = ledger.follow();
      await check(follower);
      await follower.stop();
    };
    const has = (block, ann) => async () =>
      expect(await balancesAt(ledger.data, "main", block)).toEqual({ ann });
    await after(0, has(18, 100n));
    await after(1, has(21, 120n));
    await after(2, (follower) => follower.said(/in doubt: block 21/));
    await after(3, has(24, 103n));
  });
});
