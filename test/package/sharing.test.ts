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
  test.each([
    ["today's takes over", released, today],
    ["the release takes over", today, released],
  ])("%s after kill -9, and no money is promised twice", async (_, first, second) => {
    const data = temporaryDirectory();
    const decide = async (product, ...events) => {
      const decisions = await product.earmarkJson(["run", eventFile(events), "--data", data]);
      return decisions.map(({ id, outcome }) => [id, outcome]);
    };
    const owner = await first.serve(["--data", data]);
    const changes = [
      { account: ANN, delta: "100" },
      { account: OTHER, delta: "7" },
    ];
    const deposit = { type: "settlement", version: 1, changes };
    expect(await decide(second, deposit, withdrawal("1"))).toEqual([["1", "SufficientBalance"]]);

    // The read model keeps names as text, and the two must spell them alike.
    for (const product of [first, second]) {
      const client = await (await product.library()).connect({ data });
      onTestFinished(() => client.close());
      const check = (account) => client.precheck.check({ account, amount: 1000 });
      expect([await check(ANN), await check(OTHER)]).toMatchObject([
        { available: 60n },
        { available: 7n },
      ]);
      await client.close();
    }

    const standby = second.start(["serve", "--port", 0, "--data", data]);
    await standby.logged("listening");
    expect(await decide(first, withdrawal("2"))).toEqual([["2", "SufficientBalance"]]);
    expect(standby.stderr).not.toContain('"msg":"deciding"');
    await owner.stop("SIGKILL");
    await standby.logged("deciding");
    expect(await decide(first, withdrawal("3"))).toEqual([["3", "InsufficientBalance"]]);
    await standby.stop();
    for (const product of [first, second]) {
      const verified = await product.earmarkJson(["verify", "--topics", "--data", data]);
      expect(verified).toMatchObject([{ ok: true, decisions: 3 }]);
    }
  });
});
