import { readFileSync } from "node:fs";
import { join } from "node:path";
import { startSimulatedChain } from "@earmark/dispatcher";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { cleanUp } from "../support/cli.js";
import {
  hasNoBrowser,
  launchBrowser,
  openPage,
  serve,
  settlement,
  violationsOn,
  withdrawal,
} from "./support.js";

const MARKUP = "=<img src=x onerror=alert(1)>";
const wallets = Array.from({ length: 230 }, (_, at) => [`wallet-${100 + at}`, 100_000 + at]);

const EVENTS = [
  settlement(1, { ...Object.fromEntries(wallets), shop: 123_456_789, [MARKUP]: 900 }),
  { type: "limit", id: "all", defaults: true, caps: [{ amount: "5000000", windowMs: 86_400_000 }] },
  { type: "limit", id: MARKUP, account: "wallet-100", frozen: true, overdraft: "2500" },
  withdrawal("rent", "shop", 60_050, { version: 2 }),
  withdrawal("car", "wallet-101", 700_000),
  withdrawal("car", "wallet-101", 700_000),
  withdrawal("iced", "wallet-100", 1),
  withdrawal(MARKUP, MARKUP, 300, { holdMs: 3_600_000 }),
  withdrawal("hotel", "shop", 45_000, { holdMs: 7_200_000 }),
  { type: "commit", id: "hotel" },
  withdrawal("wage", "shop", 7000, { payout: { destination: MARKUP } }),
  withdrawal("early", "wallet-102", 200_000, { version: 9 }),
  settlement(
    2,
    { "wallet-103": -200_000, "wallet-104": -200_000, "wallet-105": -200_000 },
    { previous: 1 },
  ),
  settlement(5, {}, { previous: 4, id: MARKUP }),
  settlement(1, { other: 1234 }, { ledger: "points" }),
];

const TOKENS = [
  { name: "viewer", token: "the-viewers-secret-token", scopes: ["read"] },
  { name: "night shift", token: "the-night-shifts-secret", scopes: ["read", "acknowledge"] },
];

describe.skipIf(hasNoBrowser)("the console's lists", () => {
  let browser;
  let server;
  let chain;
  let opened;
  async function open(fragment, options = {}, { token } = TOKENS[0]) {
    opened = await openPage(browser, `${server.url}/#/${fragment}`, options);
    await opened.page.getByLabel("Token", { exact: true }).fill(token);
    await opened.page.keyboard.press("Enter");
    return opened.page;
  }
  const column = (page, selector) =>
    expect.poll(() => page.locator(`tbody td${selector}`).allTextContents(), { timeout: 60_000 });

  beforeAll(async () => {
    chain = await startSimulatedChain({ isBank: true, slotMs: 50 });
    const args = ["--ledger-decimals", "main=2", "--rail", chain.url, "--old-gap-ms", 1];
    const env = { EARMARK_TOKENS: JSON.stringify(TOKENS) };
    [browser, server] = await Promise.all([launchBrowser(), serve({ args, env })]);
    await server.publish(EVENTS);
  });
  afterEach(async () => {
    await opened.close();
    expect(opened.faults).toEqual([]);
  });
  afterAll(async () => {
    await browser?.close();
    cleanUp();
    await chain?.close();
  });

  test("accounts have pages, sort, filter and download, in major units where those are known", async () => {
    const page = await open("accounts?ledger=main");
    await page.getByRole("link", { name: "Next page" }).click();
    await column(page, ".clip").toContain("wallet-198");
    await page.getByRole("link", { name: "Settled" }).click();
    await column(page, "[data-label=Settled]").toSatisfy(
      ([a, b]) => `${a} ${b}` === "1234497.89 1002.29",
    );
    await page.getByLabel("Name starts with").fill("wallet-10");
    await page.keyboard.press("Enter");
    await page.getByLabel("Balance").selectOption("negative");
    await column(page, ".clip").toEqual(["wallet-105", "wallet-104", "wallet-103"]);

    const download = async () => {
      const [file] = await Promise.all([
        page.waitForEvent("download"),
        page.getByRole("button", { name: "Download CSV" }).click(),
      ]);
      return readFileSync(await file.path(), "utf8").split("\r\n");
    };
    expect((await download()).slice(0, 2)).toEqual([
      "\uFEFFaccount,settled,reserved,available",
      '"wallet-105",-999.95,0.00,-999.95',
    ]);
    await page.getByRole("link", { name: "Clear the filters" }).click();
    await column(page, ".clip").toContain("shop");
    const all = await download();
    expect([all.length, all.at(-5)]).toEqual([234, `"'${MARKUP}",9.00,3.00,6.00`]);

    await page.getByLabel("Ledger", { exact: true }).selectOption("points");
    await column(page, "[data-label=Settled]").toEqual(["1234"]);
  });

  test("decisions filter, and a repeat says what its first answer was", async () => {
    const page = await open("decisions?ledger=main", { timezoneId: "Asia/Kolkata" });
    await page.getByLabel("Account", { exact: true }).fill("wallet-101");
    await page.keyboard.press("Enter");
    await column(page, ".outcome").toEqual(["Refused before", "Refused"]);
    await page.getByRole("link", { name: "Clear the filters" }).click();
    await page.getByLabel("Outcome").selectOption("Refused");
    await column(page, ".withdrawal").toEqual(["iced", "car"]);
    await page.getByLabel("Reason").selectOption("Account frozen");
    await column(page, ".withdrawal").toEqual(["iced"]);
    await page.locator("[name=until]").fill("2020-01-01T05:30");
    await page.getByText("Nothing matches").waitFor();
    expect(decodeURIComponent(page.url())).toContain("until=2020-01-01T00:00:00.999Z");
  });

  test("every view has its rows, passes axe and fits, wide and narrow, light and dark", async () => {
    const page = await open("ledgers?ledger=main");
    const views = {
      ledgers: "Feed gap",
      live: "600.50",
      decisions: "Refused before",
      "accounts?prefix=wallet-10": "wallet-109",
      "account?account=shop": "Left of 50,000.00",
      "withdrawal?id=wage": "taking 70.00 from shop",
      reservations: "With version 2",
      holds: "450.00",
      waiting: "wallet-102 is short by 999.98",
      payouts: "70.00Paid",
      bundles: "Finalized",
      parked: MARKUP,
      limits: "50,000.00 in 24 h",
      alarms: "shortfall 999.95",
      rejections: "No rejections",
    };
    await page.locator(".health.bad").waitFor();
    for (const [at, [view, text]] of Object.entries(views).entries()) {
      await page.goto(`${server.url}/#/${view}${view.includes("?") ? "&" : "?"}ledger=main`);
      await page.locator("main", { hasText: text }).waitFor();
      // Each view in both widths and both schemes; all four pairs when pictures are wanted.
      const pictures = process.env.EARMARK_TEST_PICTURES;
      const schemes = at % 2 ? ["light", "dark"] : ["dark", "light"];
      const looks = [1280, 360].flatMap((width, index) =>
        (pictures ? schemes : [schemes[index]]).map((colorScheme) => ({ width, colorScheme })),
      );
      for (const { width, colorScheme } of looks) {
        const name = `${view.split("?")[0]}-${width}-${colorScheme}`;
        await page.setViewportSize({ width, height: 800 });
        await page.emulateMedia({ colorScheme });
        expect.soft(await violationsOn(page), name).toEqual([]);
        expect.soft(await page.evaluate("document.documentElement.scrollWidth"), name).toBe(width);
        if (pictures) await page.screenshot({ path: join(pictures, `${name}.png`) });
      }
      expect(await page.locator("main img").count()).toBe(0);
    }
    await page.evaluate('document.querySelector("main").append(document.createElement("input"))');
    expect(await violationsOn(page)).toEqual([expect.stringMatching(/^label: /)]);
  }, 240_000);

  test("an alarm is acknowledged by a token that may, and shows who did", async () => {
    const acknowledge = async (page, name, note) => {
      await page.getByRole("button", { name, exact: true }).first().click();
      await page.keyboard.type(note);
      await page.keyboard.press("Enter");
    };
    const refused = await open("alarms?ledger=main");
    await acknowledge(refused, "Acknowledge", "");
    await refused
      .getByRole("alert")
      .getByText('This token lacks the scope "acknowledge"')
      .waitFor();
    await opened.close();

    const page = await open("alarms?ledger=main", {}, TOKENS[1]);
    await acknowledge(page, "Acknowledge", MARKUP);
    await page.locator(".acknowledged", { hasText: /by night shift at .*: =<img/ }).waitFor();
    await page.locator(".tabs").getByRole("link", { name: "alarms 2" }).waitFor();
    await page.getByLabel("State").selectOption("Not acknowledged");
    await acknowledge(page, "Acknowledge these 2", "");
    await page.getByText("No alarms").waitFor();
  });
});
