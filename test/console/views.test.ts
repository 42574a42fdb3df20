import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { cleanUp } from "../support/cli.js";
import { hasNoBrowser, launchBrowser, openPage, serve, settlement, withdrawal } from "./support.js";

const ZOE = "Zoë <a&b> \\ 🐝";
const MARKUP = "<img src=x onerror=alert(1)>";
const HUGE = 10n ** 60n + 7n;

const EVENTS = [
  settlement(1, { shop: 1000, till: 50, whale: HUGE, [ZOE]: 90 }),
  withdrawal("rent", "shop", 600),
  withdrawal("stock", "shop", 700),
  withdrawal("big", "till", 80, { version: 9 }),
  withdrawal("small", "till", 5, { version: 9 }),
  withdrawal("ocean", "whale", 10n ** 59n + 1n),
  withdrawal(MARKUP, ZOE, 30, { metadata: { [MARKUP]: ZOE } }),
  withdrawal(MARKUP, ZOE, 31, { metadata: { note: ZOE } }),
  settlement(2, { whale: -2n * HUGE, [ZOE]: -100 }, { previous: 1 }),
  ...Array.from({ length: 400 }, (_, index) =>
    settlement(index + 1, { other: 1 }, { ledger: "second" }),
  ),
];

describe.skipIf(hasNoBrowser)("the console in Chromium", () => {
  let browser;
  let server;
  let opened;
  const open = async (view, query = {}, options = {}) => {
    const fragment = view && `#/${view}?${new URLSearchParams({ ledger: "main", ...query })}`;
    opened = await openPage(browser, `${server.url}/${fragment}`, options);
    return opened.page;
  };
  const card = (page, name) => page.getByRole("region", { name, exact: true });
  const title = (page, name) => page.getByRole("heading", { level: 1, name }).waitFor();

  beforeAll(async () => {
    [browser, server] = await Promise.all([launchBrowser(), serve()]);
    await server.publish(EVENTS);
    const page = await open("live", { ledger: "second" });
    await page.getByText("No decisions yet").waitFor();
    await page.locator(".tile", { hasText: "Settled version400" }).waitFor();
    await opened.close();
  });
  afterEach(async () => {
    const { faults, requests, close } = opened;
    await close();
    expect(faults).toEqual([]);
    const strays = requests.filter((r) => r.method() !== "GET" || !r.url().startsWith(server.url));
    expect(strays.map((request) => request.url())).toEqual([]);
  });
  afterAll(async () => {
    await browser?.close();
    cleanUp();
  });

  test("a refusal leads to its explanation and what was in its way, and Back leads back", async () => {
    const page = await open("");
    await page.locator("tr", { hasText: "Refused" }).getByRole("link", { name: "stock" }).click();
    const met = card(page, "What it met");
    await met.waitFor();
    expect(await met.locator("dd").allTextContents()).toEqual(["1000", "600", "400", "700", "600"]);
    await met.getByRole("link", { name: "rent" }).click();
    await page.locator(".verdict", { hasText: "Approved" }).waitFor();
    await page.goBack();
    await title(page, "stock");
    await page.goBack();
    await card(page, "Live decisions").waitFor();
  });

  test("the keyboard alone finds an account, an id and a prefix, and reads the plot", async () => {
    const page = await open("live");
    const search = async (text) => {
      await page.locator("main").focus();
      await page.keyboard.press("/");
      await page.keyboard.type(text);
      await page.keyboard.press("Enter");
    };
    await card(page, "Live decisions").waitFor();
    await search("shop");
    const plot = page.getByRole("slider");
    await plot.press("Home");
    await page.locator('[aria-valuetext$="settled 1000, reserved 0, available 1000"]').waitFor();
    await plot.press("ArrowRight");
    await page.locator('[aria-valuetext$="settled 1000, reserved 600, available 400"]').waitFor();
    await search("rent");
    await page.locator(".verdict").waitFor();
    await search("s");
    await card(page, "Withdrawals").waitFor();
    expect(await page.locator("main a").allTextContents()).toEqual(["shop", "small", "stock"]);
    await page.goBack();
    await title(page, "rent");
  });

  test("what waits says on what", async () => {
    const page = await open("waiting");
    await page.locator(".why").first().waitFor();
    expect(await page.locator(".why").allTextContents()).toEqual([
      "till is short by 30",
      "Behind big on till",
    ]);
  });

  test("amounts near 10^60 keep every digit, and are plotted above and below zero", async () => {
    const page = await open("account", { account: "whale" });
    const line = await page.locator("polyline.settled").getAttribute("points");
    const reserved = 10n ** 59n + 1n;
    expect(await page.locator(".tile dd").allTextContents()).toEqual([
      `−${HUGE}`,
      `${reserved}`,
      `−${HUGE + reserved}`,
    ]);
    const zero = Number(await page.locator(".zero line").getAttribute("y1"));
    const heights = line.split(" ").map((point) => zero - Number(point.split(",")[1]));
    expect(heights[0]).toBeGreaterThan(40);
    expect(heights.at(-1)).toBeCloseTo(-heights[0], 1);
  });

  test("a long history opens on its recent changes, and can be seen whole", async () => {
    const page = await open("account", { ledger: "second", account: "other" });
    const whole = page.getByRole("button", { name: "All, sampled" });
    await whole.waitFor();
    await page.getByRole("slider").press("Home");
    await page.locator('[aria-valuetext^="Version 350: settled 350,"]').waitFor();
    await whole.click();
    await page.getByRole("slider").press("Home");
    await page.locator('[aria-valuetext^="Version 1: settled 1,"]').waitFor();
  });

  test("users' text stays text in every view, and fits a narrow, dark window", async () => {
    const narrow = { viewport: { width: 360, height: 700 }, colorScheme: "dark" };
    const page = await open("live", {}, narrow);
    const visit = async (view, query, selector, text) => {
      await page.goto(
        `${server.url}/#/${view}?${new URLSearchParams({ ledger: "main", ...query })}`,
      );
      await page.locator(selector, { hasText: text }).first().waitFor({ state: "attached" });
      expect(await page.locator("main img, .health img").count()).toBe(0);
      expect([view, await page.evaluate("document.documentElement.scrollWidth")]).toEqual([
        view,
        360,
      ]);
    };
    await visit("live", {}, "td", MARKUP);
    await visit("accounts", {}, ".accounts td", ZOE);
    await visit("account", { account: ZOE }, ".decisions td", MARKUP);
    expect(await page.title()).toBe(`${ZOE} · Earmark`);
    await visit("account", { account: "whale" }, ".readout", `${HUGE}`);
    await visit("search", { q: "<img" }, ".found", MARKUP);
    await visit("alarms", {}, ".trouble .facts", ZOE);
    await visit("rejections", {}, ".trouble .facts", MARKUP);
    await visit("withdrawal", { id: "ocean" }, ".balance", "whale");
    await visit("withdrawal", { id: MARKUP }, ".metadata", ZOE);
    expect(await page.locator(".metadata bdi").allTextContents()).toEqual([MARKUP, ZOE]);

    const background = () => page.evaluate("getComputedStyle(document.body).backgroundColor");
    expect(await background()).toBe("rgb(15, 19, 22)");
    await page.getByRole("button", { name: "Light or dark" }).click();
    expect(await background()).toBe("rgb(246, 245, 241)");
  });

  test("what does not exist, or fails, says so", async () => {
    const page = await open("withdrawal", { id: "nobody" });
    await page.getByText("No such withdrawal").waitFor();
    await page.goto(`${server.url}/#/constructor`);
    await page.getByText("The console has no such view").waitFor();
    await page.goto(`${server.url}/#/account?ledger=main&account=nobody`);
    await page.getByText("No money has been in this account").waitFor();
    await page.getByLabel("Ledger").selectOption("second");
    await page.getByRole("link", { name: "other" }).waitFor();

    const json = { detail: "the log is away" };
    await page.route("**/audit/alarms*", (route) => route.fulfill({ status: 503, json }));
    await page.getByRole("link", { name: "alarms" }).click();
    await page.getByRole("alert").getByText("The log is away").waitFor();
    await page.unrouteAll();
    await page.getByText("No alarms").waitFor();
  });
});
