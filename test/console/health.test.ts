import { startSimulatedChain } from "@earmark/dispatcher";
import { afterAll, expect, test } from "vitest";
import {
  cleanUp,
  earmark,
  earmarkJson,
  eventually,
  start,
  temporaryDirectory,
} from "../support/cli.js";
import {
  hasNoBrowser,
  launchBrowser,
  openPage,
  settlement,
  violationsOn,
  withdrawal,
} from "./support.js";

afterAll(cleanUp);

const WITHIN_MS = 30_000;

test.skipIf(hasNoBrowser)(
  "the console and earmark status tell of each fault, and go green after the cure that they name",
  async ({ onTestFinished }) => {
    const fault = (call) => (call === "head" ? undefined : "drop request");
    const chain = await startSimulatedChain({ isBank: true, fault });
    onTestFinished(chain.close);
    const data = ["--data", temporaryDirectory()];
    const startScheduler = () => start(["scheduler", ...data, "--fail-closed"]);
    const scheduler = startScheduler();
    const projector = start(["projector", ...data]);
    const rail = ["--rail", chain.url, "--rail-poll-ms", 30, "--bundle-wait-ms", 0];
    start(["dispatcher", ...data, ...rail, "--guarantee-timeout-ms", 50]);
    const gateway = start(["gateway", ...data, "--port", 0, "--metrics-port", 0]);
    const [browser, { url }] = await Promise.all([launchBrowser(), gateway.logged("listening")]);
    onTestFinished(() => browser.close());
    const { page, faults } = await openPage(browser, `${url}/#/ledgers`);
    const health = page.getByRole("region", { name: "Health" });
    const publish = (...events) =>
      earmarkJson(["publish", "-", ...data], {
        input: events.map((e) => JSON.stringify(e)).join("\n"),
      });

    /** Both say just this, in the same words. Gives the first message. */
    async function bothSay(...codes) {
      const deadline = Date.now() + WITHIN_MS;
      const shown = () =>
        health.locator("[data-code]").evaluateAll((all) => all.map((li) => li.dataset.code));
      const tone = codes.length > 0 ? "bad" : "good";
      const isShown = async () =>
        `${await shown()}` === `${codes}` && (await health.getAttribute("class")).includes(tone);
      await eventually(`[${codes}]`, isShown, WITHIN_MS).catch(async ({ message }) =>
        expect.fail(`${message}; the console says: ${await health.textContent()}`),
      );
      const told = async () => {
        const { status, stdout } = await earmark(["status", "--json", ...data]);
        return { status, ...JSON.parse(stdout) };
      };
      const expected = codes.map((code) => ({ code }));
      let answer = await told();
      while (`${answer.problems.map(({ code }) => code)}` !== `${codes}` && Date.now() < deadline)
        answer = await told();
      const { status, ok, problems } = answer;
      expect(problems).toMatchObject(expected);
      expect([status, ok]).toEqual(codes.length > 0 ? [1, false] : [0, true]);
      for (const { message } of problems)
        expect(await health.textContent()).toContain(message.slice(-30));
      return problems[0]?.message;
    }

    await publish(settlement(1, { ann: 100 }));
    await bothSay();
    await page.locator("tr", { hasText: "main" }).getByText("Well").waitFor();

    await scheduler.stop();
    expect(await bothSay("no_scheduler")).toContain("Start earmark scheduler");
    await page.locator("tr", { hasText: "main" }).getByText("See above").waitFor();
    await publish(settlement(3, { ann: 1 }, { previous: 2 }));
    await health.locator("[data-code=input_undecided]").waitFor({ timeout: WITHIN_MS });
    startScheduler();

    expect(await bothSay("feed_gap")).toContain("Send the missing settlements up to version 2");
    const { port } = await gateway.logged("serving metrics");
    const metrics = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
    expect(metrics.match(/^earmark_status_problems.* [^0]$/gm)).toEqual([
      'earmark_status_problems{code="feed_gap"} 1',
    ]);
    await health.getByRole("link", { name: "main" }).click();
    await page.locator(".parked td", { hasText: /^3$/ }).waitFor();
    await publish(settlement(2, { ann: 1 }, { previous: 1 }));
    await bothSay();

    await publish(settlement(3, { ann: 999 }, { previous: 2 }));
    expect(await bothSay("ledger_in_doubt")).toContain("earmark resync");
    await health.getByRole("button", { name: "The checks" }).click();
    expect(await violationsOn(page)).toEqual([]);
    const input = "account,balance\nann,102\n";
    await earmarkJson(["resync", "-", "--id", "r1", "--version", 3, "--whole", ...data], { input });
    await bothSay();

    await publish(withdrawal("pay", "ann", 60, { payout: { destination: "bank" } }));
    const [, key] = /earmark resolve (\S+)/.exec(await bothSay("bundle_unknown"));
    await health.getByRole("link", { name: "main" }).click();
    await page.getByRole("link", { name: key }).click();
    await page.locator(".payouts tr", { hasText: "pay" }).getByText("Outcome unknown").waitFor();
    await earmarkJson(["resolve", key, "--unpaid", ...data]);
    await bothSay();
    await page.locator(".payouts tr", { hasText: "pay" }).getByText("Not paid").waitFor();

    // What cannot be checked is not green.
    await Promise.all([gateway.stop(), projector.stop()]);
    await health.getByText("Health is unknown").waitFor();
    expect(await health.getAttribute("class")).not.toContain("good");
    expect(faults).toEqual([]);
  },
  240_000,
);
