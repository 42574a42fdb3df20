import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { eventFrom } from "@earmark/protocol";
import { createLogger } from "@earmark/runtime";
import { Stores } from "@earmark/stores";
import { Publisher } from "@earmark/topics";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { start, temporaryDirectory } from "../support/cli.js";

const CHROMIUM =
  process.env.EARMARK_TEST_CHROMIUM ??
  (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((path) => ["chromium", "chromium-browser", "google-chrome"].map((n) => join(path, n)))
    .find(existsSync);

/** In CI a missing browser fails the suite instead. */
export const hasNoBrowser = !CHROMIUM && process.env.CI !== "true";

export function launchBrowser() {
  if (!CHROMIUM) throw new Error("install chromium, or set EARMARK_TEST_CHROMIUM");
  return chromium.launch({ executablePath: CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
}

/** `earmark serve` on a free port. */
export async function serve({ data = temporaryDirectory(), port = 0, args = [], env = {} } = {}) {
  const running = start(["serve", "--data", data, "--port", port, ...args], { env });
  const listening = await running.logged("listening");
  const publish = async (events) => {
    const stores = new Stores({ data, format: "avro" }, createLogger("silent"));
    await new Publisher(await stores.layout()).publish(events.map(eventFrom));
    await stores.close();
  };
  return { running, data, port: listening.port, url: listening.url, publish };
}

/** A page that notes its requests, and all that a console should never cause. */
export async function openPage(browser, url, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
  const page = await context.newPage();
  page.setDefaultTimeout(60_000);
  const requests = [];
  const faults = [];
  page.on("request", (request) => requests.push(request));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(`dialog: ${dialog.message()}`));
  page.on("console", (message) => {
    const isNetwork = message.text().startsWith("Failed to load resource");
    if (message.type() === "error" && !isNetwork) faults.push(message.text());
  });
  await page.goto(url);
  return { page, requests, faults, close: () => context.close() };
}

export const settlement = (version, changes, more = {}) => ({
  type: "settlement",
  version,
  changes: Object.entries(changes).map(([account, delta]) => ({ account, delta: String(delta) })),
  covers: {},
  ...more,
});

export const withdrawal = (id, account, amount, more = {}) => ({
  type: "withdrawal",
  id,
  reservations: [{ account, amount: String(amount) }],
  ...more,
});

/** The sequences in the list, as shown. */
export const sequencesOn = (page) =>
  page.$$eval("tr[data-sequence]", (rows) => rows.map((row) => Number(row.dataset.sequence)));

/** With axe, which the page's policy would not let in as a script of its own. */
export async function violationsOn(page) {
  await page.evaluate(`window.axe || (() => { ${axe.source} })(), 0`);
  const { violations } = await page.evaluate(
    "axe.run({ preload: false, resultTypes: ['violations'] })",
  );
  return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
}

export const countdown = (from, to) => Array.from({ length: from - to + 1 }, (_, i) => from - i);
