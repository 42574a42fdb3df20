import { afterAll, expect, test } from "vitest";
import { cleanUp } from "../support/cli.js";
import { hasNoBrowser, launchBrowser, openPage, serve, withdrawal } from "./support.js";

let browser;
afterAll(async () => {
  await browser?.close();
  cleanUp();
});

const MARKUP = "<img src=x onerror=alert(1)>";

test.skipIf(hasNoBrowser)(
  "an account shows its limits, and a refusal the one that it met",
  async () => {
    const [launched, server] = await Promise.all([launchBrowser(), serve()]);
    browser = launched;
    const caps = [{ amount: "5000", count: 9, windowMs: 86_400_000 }];
    await server.publish([
      { type: "limit", id: MARKUP, account: "ann", overdraft: "4500", caps },
      withdrawal("first", "ann", 4000),
      withdrawal("second", "ann", 2000),
      withdrawal("urgent", "ann", 700, { version: 3, priority: 2 }),
    ]);
    const narrow = { viewport: { width: 360, height: 700 } };
    const { page, faults } = await openPage(browser, `${server.url}/#/account?account=ann`, narrow);
    const line = (label) =>
      page.locator("dl > div", { hasText: label }).locator("dd").textContent();
    await page.getByText("ann is short by 200").waitFor();
    await page.getByText("priority 2").waitFor();
    const labels = ["Overdraft", "Left of 5,000 in 24 h", "Left of 9 withdrawals", "Spendable"];
    expect(await Promise.all(labels.map(line))).toEqual(["4500", "1000", "8", "500"]);
    expect(await page.locator("tr", { hasText: "second" }).textContent()).toContain("Above a cap");

    await page.getByRole("link", { name: "second" }).click();
    expect(await line("Stopped by the limit")).toBe(MARKUP);
    await page.getByText("Enough is free at", { exact: true }).waitFor();
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);
    expect(faults).toEqual([]);
  },
);
