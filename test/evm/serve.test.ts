import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { today } from "../release/support.js";
import { cleanUp, earmark, eventually, temporaryDirectory } from "../support/cli.js";
import { ETHER, newAddress, newWallet, noChain, startChain } from "./chain.js";

afterAll(cleanUp);

test.skipIf(noChain)(
  "an empty wallet raises an alarm and fails nothing, and a restore pays nothing twice",
  async () => {
    const chain = await startChain();
    onTestFinished(chain.stop);
    const wallet = newWallet();
    async function serve(data) {
      const flags = ["--evm-url", chain.url, "--evm-chain-id", chain.id, "--evm-assets", "coin"];
      const server = await today.serve(
        ["--data", data, "--fail-closed", ...flags, "--evm-finality", 1, "--evm-poll-ms", 50],
        { env: { EARMARK_EVM_KEY: wallet.key } },
      );
      const client = await (await today.library()).connect({ url: server.url });
      onTestFinished(() => client.close());
      return { server, client };
    }
    const payouts = [1n, 20n, 300n].map((amount) => ({
      id: `w${amount}`,
      reservations: [{ account: "ann", amount }],
      payout: { destination: newAddress() },
    }));
    const settlesAt = ({ client }, settled) =>
      eventually(`a balance of ${settled}`, async () => {
        await sleep(50).then(() => chain.mine());
        const balance = await client.balance("ann");
        return balance.settled === settled && balance.reserved === 0n;
      });

    const [data, backup] = [temporaryDirectory(), join(temporaryDirectory(), "backup")];
    const first = await serve(data);
    await first.client.settle({
      id: "s1",
      changes: [{ account: "ann", delta: 1000n }],
      covers: {},
    });
    // At the backup one is with the rail, one waits in the pool, and one has yet to be asked for.
    await first.client.withdraw(payouts[0]);
    await eventually("the alarm", () => /rail_paused/.test(first.server.stderr));
    await first.client.withdraw(payouts[1]);
    const [status] = await Promise.all([
      earmark(["status", "--data", data]),
      earmark(["backup", backup, "--data", data]),
    ]);
    expect([status.status, status.stdout]).toEqual([1, expect.stringContaining(wallet.address)]);
    await chain.give("coin", wallet.address, ETHER);
    await first.client.withdraw(payouts[2]);
    await settlesAt(first, 679n);
    await first.server.stop("SIGKILL");

    const second = await serve(backup);
    await eventually("the restore to be noticed", () => /"restored"/.test(second.server.stderr));
    await second.client.withdraw(payouts[2]);
    expect((await earmark(["unsure", "--data", backup, "--all", "--send"])).status).toBe(0);
    await settlesAt(second, 679n);
    const got = payouts.map(({ payout }) => chain.balance("coin", payout.destination));
    expect([await Promise.all(got), await chain.count(wallet.address, "pending")]).toEqual([
      [1n, 20n, 300n],
      3,
    ]);
  },
);
