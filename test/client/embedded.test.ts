import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { afterAll, describe, expect, test } from "vitest";
import { cleanUp, temporaryDirectory } from "../support/cli.js";
import { clientContract } from "./contract.js";
import { connect, failure, first, on, serve } from "./support.js";

afterAll(cleanUp);

const shared = temporaryDirectory();
clientContract(() => ({
  options: { data: shared, partitions: 2, settings: { failClosed: true } },
  flags: ["--data", shared],
  // The services live in the client, so closing it was the stop, and the next one is the start.
  restart: async () => {},
}));

describe("the embedded stores", () => {
  const deposit = { id: "s", changes: [{ account: "alice", delta: 10 }], covers: {} };

  test("a client stands by while serve owns the directory, and takes over when it stops", async () => {
    const data = temporaryDirectory();
    const server = await serve(["--data", data, "--port", 0]);
    await Promise.all([server.logged("deciding"), server.logged("publishing")]);
    const said = [];
    const write = (_, message) => said.push(message);
    const logger = { debug: write, info: write, warn: write, error: write, child: () => logger };
    await using client = await connect({ data, logger });
    await client.settle(deposit);
    expect(said).toContain("standing by");
    expect(said).not.toContain("deciding");
    await server.stop();
    expect((await client.balance("alice")).settled).toBe(10n);
  });

  test("a fault that stops the services fails the calls with its cause", async () => {
    const data = temporaryDirectory();
    await (await connect({ data, partitions: 2, services: false })).close();
    const log = await openLog({ dataDir: data });
    await new Journals(log).open(3);
    await log.close();

    await using client = await connect({ data });
    expect((await failure(client.settle(deposit))).message).toMatch(/partition/);
    expect(await failure(client.balance("alice"))).toMatchObject({
      code: "bad_configuration",
      message: expect.stringMatching(/partition/),
    });
  });

  test("with services off nothing is decided, and what timed out is folded later", async () => {
    const data = temporaryDirectory();
    await using idle = await connect({ data, services: false });
    expect((await failure(idle.settle(deposit, { timeoutMs: 100 }))).code).toBe("outcome_unknown");
    await using _deciding = await connect({ data });
    expect((await idle.withdraw({ id: "w", reservations: on("alice", 11) })).outcome).toBe(
      "InsufficientBalance",
    );
    await idle.settle(deposit);
    expect((await idle.balance("alice")).settled).toBe(10n);
  });

  test("settings reach the scheduler", async () => {
    await using client = await connect({ data: temporaryDirectory(), settings: { maxWaiting: 0 } });
    const error = await failure(client.withdraw({ id: "w", version: 1, reservations: on("a", 1) }));
    expect(error.code).toBe("too_many_waiting");
  });

  test("so do the three time limits", async () => {
    const settings = { failClosed: true, maxWaitMs: 1, maxGapMs: 1 };
    await using client = await connect({ data: temporaryDirectory(), settings });
    const waits = { id: "w", version: 1, reservations: on("a", 1) };
    expect((await client.withdraw(waits)).reason).toBe("wait_expired");
    await client.settle({ version: 3, previous: 2, covers: {} });
    await using silent = await connect({
      data: temporaryDirectory(),
      settings: { maxSilenceMs: 1 },
    });
    await silent.settle(deposit);
    const alarms = [client, silent].map((each) =>
      first(each.activity(), ({ type }) => type === "Alarm"),
    );
    expect(await Promise.all(alarms)).toMatchObject([
      { cause: "gap", halted: true },
      { cause: "silence", halted: false },
    ]);
  });

  test("an event too large for a record fails alone", async () => {
    await using client = await connect({ data: temporaryDirectory(), format: "json" });
    const swollen = Array.from({ length: 1000 }, (_, n) => on(`${n}`.padEnd(250, "\u0001"), 1)[0]);
    const results = await Promise.allSettled(
      [on("a", 1), swollen, on("a", 1)].map((reservations, n) =>
        client.withdraw({ id: `w${n}`, reservations }),
      ),
    );
    expect(results.map(({ value, reason }) => value?.sequence ?? reason.code)).toEqual([
      1,
      "too_large",
      2,
    ]);
  });

  test("close lets a call under way finish", async () => {
    const client = await connect({ data: temporaryDirectory() });
    await client.balance("alice");
    const call = client.settle(deposit);
    await client.close();
    expect((await call).status).toBe("applied");
  });
});

describe("connect refuses", () => {
  const data = join(temporaryDirectory(), "never-made");

  test.each([
    [{}, /one of url, kafka and data/],
    [{ url: "http://127.0.0.1", data }, /one of url, kafka and data/],
    [{ url: undefined, data }, /url is given, but has no value/],
    [{ kafka: "", data }, /kafka is given, but has no value/],
    [{ url: "localhost:8080" }, /must start with http/],
    [{ url: "http://127.0.0.1", token: "two\nlines" }, /printable ASCII/],
    [{ url: "http://127.0.0.1", timeoutMs: 0 }, /timeoutMs/],
    [{ data, topicPrefx: "eu" }, /did you mean "topicPrefix"/],
    [{ url: "http://127.0.0.1", settings: {} }, /settings is not an option here/],
    [{ data, format: "xml" }, /format/],
    [{ data, settings: { strictSettlement: true } }, /did you mean "strictSettlements"/],
    [{ data, settings: { afterRefusal: "again" } }, /refuse or retry/],
    [{ data, settings: { idWindow: 0 } }, /1 or more/],
    [{ data, settings: { failClosed: "true" } }, /must be a boolean/],
    [{ data, settings: { maxWaitMs: 1e30 } }, /maxWaitMs must be at most 31622400000/],
  ])("%o", async (options, message) => {
    const error = await failure(connect(options));
    expect(error).toMatchObject({
      code: "bad_configuration",
      message: expect.stringMatching(message),
    });
    expect(existsSync(data)).toBe(false);
  });

  test("a data directory that is a file", async () => {
    const file = join(temporaryDirectory(), "file");
    writeFileSync(file, "");
    expect((await failure(connect({ data: file }))).message).toContain(file);
  });
});
