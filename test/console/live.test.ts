import { once } from "node:events";
import { connect, createServer } from "node:net";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { cleanUp } from "../support/cli.js";
import {
  countdown,
  hasNoBrowser,
  launchBrowser,
  openPage,
  sequencesOn,
  serve,
  settlement,
  withdrawal,
} from "./support.js";

const withdrawals = (first, last) =>
  countdown(last, first)
    .reverse()
    .map((number) => withdrawal(`w${number}`, "shop", 1));
const shows = (page, sequence) => page.locator(`tr[data-sequence="${sequence}"]`).waitFor();

/** The network between the browser and a gateway. With no `target`, it is down. */
async function openWire(target) {
  const sockets = new Set();
  const wire = { target };
  const server = createServer((near) => {
    if (!wire.target) return near.destroy();
    const far = connect(wire.target, "127.0.0.1");
    for (const [socket, other] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(socket);
      socket.on("error", () => {}).on("close", () => other.destroy());
      socket.pipe(other);
    }
  }).listen(0, "127.0.0.1");
  await once(server.unref(), "listening");
  wire.url = `http://127.0.0.1:${server.address().port}`;
  wire.cut = () => {
    wire.target = null;
    for (const socket of sockets) socket.destroy();
  };
  return wire;
}

describe.skipIf(hasNoBrowser)("the live list in Chromium", () => {
  let browser;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(async () => {
    await browser?.close();
    cleanUp();
  });

  test("it outlasts a cut and a killed gateway with no gap or repeat, pauses, and stays bounded", async () => {
    let server = await serve();
    await server.publish([settlement(1, { shop: 1_000_000 }), ...withdrawals(1, 10)]);
    const wire = await openWire(server.port);
    const { page, faults, requests, close } = await openPage(
      browser,
      `${wire.url}/#/live?ledger=main`,
    );
    await shows(page, 10);
    const outage = page.getByRole("alert").filter({ hasText: "may be out of date" });

    wire.cut();
    await outage.waitFor();
    await server.publish(withdrawals(11, 30));
    expect(await sequencesOn(page)).toEqual(countdown(10, 1));
    wire.target = server.port;
    await shows(page, 30);

    await server.running.stop("SIGKILL");
    wire.cut();
    [server] = await Promise.all([
      serve({ data: server.data }),
      server.publish(withdrawals(31, 50)),
    ]);
    wire.target = server.port;
    await shows(page, 50);
    await outage.waitFor({ state: "detached" });
    expect(await sequencesOn(page)).toEqual(countdown(50, 1));
    const streams = requests.filter((request) => request.url().includes("/v1/decisions"));
    expect(streams.filter((request) => request.url().endsWith("from=now"))).toHaveLength(1);

    await page.getByRole("button", { name: "Pause" }).click();
    await server.publish(withdrawals(51, 5050));
    await page.getByText("5,000 newer").waitFor();
    expect(await sequencesOn(page)).toEqual(countdown(50, 1));
    await page.getByRole("button", { name: "Resume" }).click();
    await shows(page, 5050);
    expect(await sequencesOn(page)).toEqual(countdown(5050, 4951));
    expect(await page.getByText("went by unseen").count()).toBe(0);

    await page.getByRole("link", { name: "The whole history" }).click();
    await page.getByRole("link", { name: "Next page" }).click();
    await shows(page, 4950);
    expect(await sequencesOn(page)).toEqual(countdown(4950, 4851));
    expect(faults).toEqual([]);
    await close();
    await server.running.stop();
  });

  test("a token is asked for, opens only its ledgers, and never enters a URL", async () => {
    const token = "a-reader-token-for-the-test";
    const env = {
      EARMARK_TOKENS: JSON.stringify([{ token, scopes: ["read"], ledgers: ["main"] }]),
    };
    const server = await serve({ env });
    await server.publish([
      settlement(1, { vault: 5 }, { ledger: "closed" }),
      settlement(1, { shop: 5 }),
      ...withdrawals(1, 1),
    ]);
    const { page, faults, requests } = await openPage(browser, `${server.url}/#/withdrawal?id=w1`);
    const enter = async (text) => {
      await page.getByLabel("Token", { exact: true }).fill(text);
      await page.keyboard.press("Enter");
    };
    await enter("not-the-right-token");
    await page.getByText("did not accept that token").waitFor();
    await enter(` ${token} `);
    await page.locator(".verdict", { hasText: "Approved" }).waitFor();
    expect(await page.locator("option").allTextContents()).toEqual(["main"]);

    await page.getByRole("link", { name: "live" }).click();
    await page.reload();
    await shows(page, 1);
    // The list holds still under the focus.
    await page.getByRole("link", { name: "w1" }).focus();
    await server.publish(withdrawals(2, 2));
    await page.getByText("1 newer").waitFor();
    await page.getByRole("searchbox").focus();
    await shows(page, 2);
    await page.goto(`${server.url}/#/accounts?ledger=closed`);
    await page.getByText("The token does not allow this").waitFor();

    await page.getByRole("button", { name: "Forget the token" }).click();
    await page.getByText("This gateway needs a token").waitFor();
    expect(await page.evaluate("sessionStorage.length + localStorage.length")).toBe(0);
    const urls = [page.url(), ...requests.map((request) => request.url())];
    expect(urls.filter((url) => url.includes(token))).toEqual([]);
    expect(faults).toEqual([]);
  });
});
