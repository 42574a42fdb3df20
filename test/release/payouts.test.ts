import { afterEach, describe, expect, onTestFinished, test } from "vitest";
import { payout, transfer } from "../dispatcher/support.js";
import { cleanUp, eventFile, eventually, temporaryDirectory } from "../support/cli.js";
import { settlement } from "../support/events.js";
import { noRelease, released, spoilFirstStep, today } from "./support.js";

afterEach(cleanUp);

const SECRET = "a secret of the test's own";

describe.skipIf(noRelease)("a bundle that the release left open is paid exactly once", () => {
  test.each([
    ["the rail took it, and the release was killed", "drop reply", "SIGKILL"],
    ["the rail never got it, and the release was killed", "drop request", "SIGKILL"],
    ["the rail took it, and the release stopped with a snapshot", "drop reply", "SIGTERM"],
  ])("when %s", async (_, submissionFault, signal) => {
    let isUpgraded = false;
    const submitted = new Set();
    const chain = await (await released.library()).startSimulatedChain({
      secret: SECRET,
      isBank: true,
      slotMs: 100,
      fault(call, key) {
        if (call === "submit") submitted.add(key);
        if (isUpgraded || call === "head") return undefined;
        return call === "submit" ? submissionFault : "drop request";
      },
    });
    onTestFinished(chain.close);
    const data = temporaryDirectory();
    const flags = ["--data", data, "--rail", chain.url, "--rail-secret", SECRET];
    flags.push("--rail-poll-ms", 30, "--bundle-size", 1, "--snapshot-bytes", 1);

    // The second has the same sender, so it stays in the pool behind the open bundle.
    const events = [
      settlement("funds", { alice: 100 }),
      payout("sent", { alice: 60 }, { sender: "hot", nonce: 0 }),
      payout("pooled", { alice: 30 }, { sender: "hot", nonce: 1 }),
    ];
    await released.earmarkJson(["publish", eventFile(events), "--data", data]);
    const old = await released.serve(flags);
    await eventually("a submission", () => submitted.size > 0);
    await old.stop(signal);
    const [open, ...others] = await released.earmarkJson(["bundles", "--data", data]);
    expect([open.payouts.map(({ id }) => id), others]).toEqual([["sent"], []]);
    if (signal === "SIGTERM") await spoilFirstStep(data, "dispatcher");

    isUpgraded = true;
    const server = await today.serve([...flags, "--guarantee-timeout-ms", 2000]);
    await server.logged("dispatching");
    const balance = await eventually("both to be settled", async () => {
      const answer = await (await fetch(`${server.url}/v1/balance?account=alice`)).json();
      return answer.reserved === "0" && answer;
    });
    expect((await server.stop()).status).toBe(0);

    expect(chain.payments()).toMatchObject([
      { id: "sent", paid: true, key: open.key },
      { id: "pooled", paid: true },
    ]);
    expect([balance.settled, submitted.size]).toEqual(["10", 2]);
    if (signal === "SIGKILL") await today.earmarkJson(["verify", "--topics", "--data", data]);
  });
});

test.skipIf(noRelease)("the release's rail pays a payout that has only a destination", async () => {
  const chain = await (await released.library()).startSimulatedChain({ isBank: true, slotMs: 50 });
  onTestFinished(chain.close);
  const data = temporaryDirectory();
  const events = [settlement("funds", { alice: 100 }), transfer("bare", { alice: 60 })];
  await today.earmarkJson(["publish", eventFile(events), "--data", data]);
  await today.serve(["--data", data, "--rail", chain.url]);
  await eventually("the payment", () => chain.payments().length > 0);
  expect(chain.payments()).toMatchObject([{ id: "bare", paid: true, sender: "" }]);
});
