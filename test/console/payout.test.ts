import { startSimulatedChain } from "@earmark/dispatcher";
import { afterAll, expect, test } from "vitest";
import { cleanUp } from "../support/cli.js";
import { hasNoBrowser, launchBrowser, openPage, serve, settlement, withdrawal } from "./support.js";

afterAll(cleanUp);

test.skipIf(hasNoBrowser)(
  "an open page follows a payout to its end",
  async ({ onTestFinished }) => {
    let isSilent = true;
    const fault = (call) => (isSilent && call !== "head" ? "drop reply" : undefined);
    const chain = await startSimulatedChain({ isBank: true, slotMs: 100, fault });
    onTestFinished(chain.close);
    const args = ["--rail", chain.url, "--guarantee-timeout-ms", 600_000];
    const [browser, server] = await Promise.all([launchBrowser(), serve({ args })]);
    onTestFinished(() => browser.close());
    const payout = {
      destination: "Zoë <a&b> \\ 🐝",
      sender: "shop",
      feeRate: "1000000000",
      gasLimit: 1,
    };
    await server.publish([settlement(1, { shop: 100 }), withdrawal("p", "shop", 60, { payout })]);

    const { page, faults } = await openPage(browser, `${server.url}/#/withdrawal?ledger=main&id=p`);
    const steps = (state) => page.locator(`.journey .${state} strong`);
    await steps("underway").getByText("Submitted").waitFor();
    expect(await steps("ahead").allTextContents()).toEqual(["Guaranteed", "Paid", "Settled"]);

    isSilent = false;
    await steps("done").getByText("Settled").waitFor();
    await page.getByText("The rail paid it").waitFor();
    expect(await page.locator(".story .quoted").allTextContents()).toContain(payout.destination);
    expect(await steps("done").count()).toBe(7);
    expect(faults).toEqual([]);
  },
);
