import { afterAll, expect, test } from "vitest";
import { cleanUp } from "../support/cli.js";
import { hasNoBrowser, launchBrowser, openPage, serve, settlement, withdrawal } from "./support.js";

let browser;
afterAll(async () => {
  await browser?.close();
  cleanUp();
});

const MARKUP = "<img src=x onerror=alert(1)>";

test.skipIf(hasNoBrowser)(
  "a doubt shows on every view, says what to do, and is seen to end",
  async () => {
    const [launched, server] = await Promise.all([
      launchBrowser(),
      serve({ args: ["--fail-closed"] }),
    ]);
    browser = launched;
    await server.publish([
      settlement(1, { ann: 100 }),
      settlement(2, { ann: 50 }, { previous: 1 }),
      withdrawal("rent", "ann", 170, { version: 3, waitMs: 3_600_000 }),
      settlement(2, { ann: 80 }, { previous: 1 }),
      settlement(1, { bo: 1 }, { ledger: MARKUP }),
      settlement(1, { bo: 2 }, { ledger: MARKUP }),
    ]);
    const narrow = { viewport: { width: 360, height: 700 } };
    const { page, faults } = await openPage(browser, `${server.url}/#/waiting?ledger=main`, narrow);
    const doubt = page.getByRole("alert", { name: "Doubt" });
    await doubt.getByText("This ledger is in doubt, and approves nothing").waitFor();
    expect(await doubt.textContent()).toMatch(/settlement 2 differs.*What to do:.*earmark resync/);
    await page.getByText("Waits for the ledger's doubt to end.").waitFor();
    await page.getByText("gives up at").waitFor();
    await page
      .getByRole("region", { name: "Health" })
      .getByRole("link", { name: MARKUP })
      .waitFor();
    expect(await page.locator("option").allTextContents()).toEqual([
      `${MARKUP} (in doubt)`,
      "main (in doubt)",
    ]);
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);

    await page.getByRole("link", { name: "rent" }).click();
    await page
      .locator(".verdict", { hasText: "It waits because the ledger is in doubt" })
      .waitFor();
    expect(await doubt.count()).toBe(1);

    const changes = [{ account: "ann", balance: "180" }];
    await server.publish([{ type: "resync", id: "r1", version: 1, whole: true, changes }]);
    await page.getByText("This ledger's doubt ended at").waitFor();
    expect(await doubt.count()).toBe(0);
    await page.locator(".verdict", { hasText: "Approved after the resync r1" }).waitFor();
    await page.getByRole("link", { name: "alarms" }).click();
    await page.locator(".trouble li:has(.disc.good)", { hasText: "Doubt ended" }).waitFor();
    expect(faults).toEqual([]);
  },
);
