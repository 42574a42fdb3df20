import { existsSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import {
  cleanUp,
  earmark,
  earmarkJson,
  eventFile,
  eventually,
  temporaryDirectory,
} from "../support/cli.js";
import { serve, settlement, withdrawal } from "./support.js";

afterAll(cleanUp);

const audit = async ({ url }, path) => (await fetch(`${url}/v1/audit/${path}`)).json();
const versionOf = async (server) =>
  (await audit(server, "ledgers")).ledgers?.find(({ ledger }) => ledger === "demo")
    ?.settledVersion ?? 0;
const realPayout = [
  settlement(1, { shop: 100 }),
  withdrawal("real", "shop", 60, {
    payout: { destination: "bank", sender: "shop", feeRate: "1000000000", gasLimit: 1 },
  }),
];

test.each([
  ["--kafka", "127.0.0.1:0"],
  ["--log", "postgres://127.0.0.1:0/none"],
  ["--rail", "http://127.0.0.1:0"],
])("the demo refuses %s before anything starts", async (flag, value) => {
  const data = join(temporaryDirectory(), "data");
  const { status, stderr } = await earmark(["serve", "--demo", "--data", data, flag, value]);
  expect([status, existsSync(data)]).toEqual([2, false]);
  expect(stderr).toContain(`leave out ${flag}`);
});

test.concurrent("the demo fills every view, goes on after kill -9, and leaves other ledgers alone", async () => {
  const args = ["--demo"];
  let server = await serve({ args });
  const { data } = server;
  const inFlight = await eventually("a guaranteed payout", async () => {
    const { decisions = [] } = await audit(server, "decisions?ledger=demo&limit=100");
    for (const { id } of decisions.filter((each) => each.payout && !each.reason)) {
      const { payout, reservation } = await audit(server, `explain?ledger=demo&id=${id}`);
      const isSent = payout.some(({ stage }) => stage === "guaranteed");
      if (isSent && reservation.state === "committed") return id;
    }
  });
  await eventually("the warm-up", async () => (await versionOf(server)) >= 40);
  const stoppedAt = await versionOf(server);
  await server.running.stop("SIGKILL");

  server = await serve({ data, args });
  await eventually("the payout's end", async () => {
    const { reservation } = await audit(server, `explain?ledger=demo&id=${inFlight}`);
    return ["settled", "aborted"].includes(reservation?.state);
  });
  await eventually("more versions", async () => (await versionOf(server)) > stoppedAt + 1);
  const { ledgers } = await audit(server, "ledgers");
  expect(ledgers.map(({ ledger }) => ledger)).toEqual(["demo", "demo-exchange"]);
  const { rejections } = await audit(server, "rejections");
  expect(new Set(rejections.map(({ code }) => code))).toEqual(new Set(["id_conflict"]));

  await server.publish(realPayout);
  await server.running.logged("the demo makes no payouts");
  expect((await server.running.stop()).status).toBe(0);

  const activity = await earmarkJson(["activity", "--data", data]);
  const kinds = (ledger) =>
    new Set(
      activity
        .filter((each) => each.ledger === ledger)
        .map(({ type, action, status }) => action ?? status ?? type),
    );
  expect(kinds("main")).toEqual(new Set(["applied", "BalancesChanged"]));
  expect([...kinds("demo")]).toEqual(
    expect.arrayContaining(["WithdrawalWaiting", "commit", "release", "settle", "Alarm"]),
  );
  expect(kinds("demo")).not.toContain("parked");
  expect(activity.filter(({ code }) => code === "ledger_in_doubt")).toEqual([]);
  // Only the scripted chargeback may overdraw: the stand-in debits no more than was reserved.
  const overdrawn = activity.filter(({ type, account }) => type === "Alarm" && account);
  expect(new Set(overdrawn.map(({ account }) => account))).toEqual(
    new Set(["merchant:pop-up-stall", "desk:margin"]),
  );
});

test.concurrent("in a directory that was in use, the demo runs no dispatcher", async () => {
  const data = temporaryDirectory();
  await earmarkJson(["run", eventFile(realPayout), "--data", data]);
  const server = await serve({ data, args: ["--demo"] });
  await server.running.logged("the demo makes no payouts");
  await eventually("traffic", async () => (await versionOf(server)) > 10);
  expect((await audit(server, "search?ledger=demo&prefix=payout-")).withdrawals).toEqual([]);
  expect((await server.running.stop()).stderr).not.toContain("dispatching");
});
