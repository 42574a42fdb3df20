import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { anvilPath, findProgram, freePort, skips } from "@earmark/infra";
import { afterAll, expect, test } from "vitest";
import { cleanUp, eventually, ROOT, temporaryDirectory } from "../support/cli.js";
import { shellIn, stepsOf } from "../support/shell.js";
import { noChain } from "./chain.js";

afterAll(cleanUp);

const absent = ["bash", "curl"].find((name) => !findProgram(name));
const noTools = skips("the EVM recipe", absent && { component: absent, reason: "install it" });

test.skipIf(noChain || noTools)(
  "the manual's recipe goes from a deposit to a withdrawal that arrives",
  async () => {
    const [, recipe] = readFileSync(join(ROOT, "docs", "evm.md"), "utf8")
      .replaceAll("8545", `${await freePort()}`)
      .replace("EARMARK_PORT=8080", `EARMARK_PORT=${await freePort()}`)
      .split("\n## ");
    const steps = stepsOf(recipe);
    expect(steps).toHaveLength(recipe.split("```sh").length - 1);
    const cwd = temporaryDirectory();
    const type = shellIn(cwd);
    const path = join(cwd, "earmark.log");
    const log = () => (existsSync(path) ? readFileSync(path, "utf8") : "");
    // A stand-in for npx, which runs the anvil that is installed.
    await type(
      `alias earmark='node dist/earmark.js'; npx() { exec '${anvilPath()}' "\${@:3}"; }\n`,
    );

    for (const { commands, shown } of steps) {
      // A reader is slower than the servers, so we wait where one would not have to.
      if (commands.includes("earmark balances")) {
        await eventually("the port", () => log().includes('"msg":"listening"'));
        await expect.poll(() => type(commands), { timeout: 60_000, interval: 500 }).toBe(shown);
      } else expect(await type(commands), `${commands}\n${log()}`).toBe(shown);
    }
    expect(await type("earmark explain w1\n")).toMatch(/transaction 0x[0-9a-f]{64} in block \d+/);
    const mistyped = steps
      .find(({ commands }) => commands.includes("/v1/withdrawals"))
      .commands.replace("w1", "w2")
      .replace(/0x0+b0b/, "0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAeD")
      .replace(/\| grep.*/, "");
    expect(await type(mistyped)).toMatch(/payout_invalid.*checksum|checksum.*payout_invalid/);
    await type("kill $(jobs -p); wait\n");
    expect(log()).not.toMatch(/"level":[456]0|59c6995e/);
  },
);
