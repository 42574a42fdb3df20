import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { noRelease, released, today } from "../release/support.js";
import { cleanUp, eventFile, temporaryDirectory } from "../support/cli.js";

afterAll(cleanUp);

const [ANN, OTHER] = ["Zoë 🐝", "Zoë 🐞"];
const withdrawal = (id) => ({
  type: "withdrawal",
  id,
  reservations: [{ account: ANN, amount: "40" }],
});

describe.skipIf(noRelease)("the release and today's product, in one data directory", () => {
  test("today's takes over after kill -9, promises no money twice, and cannot be gone back from", async () => {
    const data = temporaryDirectory();
    const decide = async (product, ...events) => {
      const decisions = await product.earmarkJson(["run", eventFile(events), "--data", data]);
      return decisions.map(({ id, outcome }) => [id, outcome]);
    };
    const owner = await released.serve(["--data", data]);
    const changes = [
      { account: ANN, delta: "100" },
      { account: OTHER, delta: "7" },
    ];
    const deposit = { type: "settlement", version: 1, changes };
    expect(await decide(today, deposit, withdrawal("1"))).toEqual([["1", "SufficientBalance"]]);

    // The read model keeps names as text, through either binding.
    for (const product of [released, today]) {
      const client = await (await product.library()).connect({ data });
      onTestFinished(() => client.close());
      const check = (account) => client.precheck.check({ account, amount: 1000 });
      expect([await check(ANN), await check(OTHER)]).toMatchObject([
        { available: 60n },
        { available: 7n },
      ]);
      await client.close();
    }

    const standby = today.start(["serve", "--port", 0, "--keep-topics", "--data", data]);
    await standby.logged("listening");
    expect(await decide(released, withdrawal("2"))).toEqual([["2", "SufficientBalance"]]);
    expect(standby.stderr).not.toContain('"msg":"deciding"');
    await owner.stop("SIGKILL");
    await standby.logged("deciding");
    expect(await decide(released, withdrawal("3"))).toEqual([["3", "InsufficientBalance"]]);
    await standby.stop();
    const verify = ["verify", "--topics", "--data", data];
    expect(await today.earmarkJson(verify)).toMatchObject([{ ok: true, decisions: 3 }]);
    expect(await released.earmark(verify)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("by a later release; upgrade Earmark"),
    });
  });
});
