import { afterAll, beforeAll, describe, test } from "vitest";
import { Random } from "../simulation/random.js";
import { cleanUp } from "../support/cli.js";
import { CONNECTORS, StandIn } from "./stand-in.js";
import { POSTINGS, startSystem, WALLETS } from "./support.js";

let system;
beforeAll(async () => {
  system = await startSystem();
});
afterAll(() => system.stop().finally(cleanUp));

const wallet = (owner, cents) => ({ owner, cents });
const FUNDED = { wallets: [wallet("ann", 100), wallet("bob", 5)], paid: [{ request: "old" }] };
const pay = (request, cents) => [
  ["paid", null, { request }],
  ["wallets", wallet("ann", 0), wallet("ann", cents)],
];

async function following(options = {}, tables = WALLETS, rows: object = FUNDED) {
  const debezium = new StandIn(options).snapshot(rows).flush();
  const ledger = system.ledgerOf(debezium, tables);
  const follower = ledger.follow();
  await ledger.loaded();
  debezium.saveOffsets();
  return { debezium, ledger, follower };
}

test("the tables' topics may show only after the snapshot's notices", async ({ expect }) => {
  const debezium = new StandIn({}).snapshot(FUNDED).flush();
  const { broker } = debezium;
  const partitionCount = broker.partitionCount.bind(broker);
  let unseen = 8;
  broker.partitionCount = async (topic) =>
    topic !== "shop.transaction" && unseen-- > 0 ? 0 : partitionCount(topic);
  const ledger = system.ledgerOf(debezium, WALLETS);
  ledger.follow();
  await ledger.loaded();
  expect(ledger.balances()).toEqual({ ann: 100n, bob: 5n });
});

describe.concurrent("whatever crashes, each transaction applies once, whole and in order", () => {
  test.for(Object.keys(CONNECTORS))("from %s", async (connector, { expect }) => {
    const random = new Random(connector.length);
    const debezium = new StandIn({ connector, partitions: 3 });
    const opening = { id: 0, owner: "a0", cents: 1000, request: null };
    debezium.snapshot({ wallets: [wallet("a0", 1000)], paid: [], postings: [opening] }).flush();
    const ledgers = [WALLETS, POSTINGS].map((tables) => system.ledgerOf(debezium, tables));
    const followers = ledgers.map((ledger) => [ledger.follow(), ledger.follow()]);
    for (const ledger of ledgers) await ledger.loaded();
    debezium.saveOffsets();

    const [truth, history] = [{ a0: 1000 }, []];
    for (let id = 1; id < 400; ) {
      const rows = [];
      for (let left = random.between(1, 4); left > 0; left--) {
        const [owner, cents] = [`a${random.between(0, 5)}`, random.between(1, 50)];
        const before = owner in truth ? wallet(owner, truth[owner]) : null;
        truth[owner] = (truth[owner] ?? 0) + cents;
        rows.push(["wallets", before, wallet(owner, truth[owner])]);
        rows.push(["postings", null, { id: id++, owner, cents, request: null }]);
      }
      history.push({ ...truth });
      debezium.commit(...rows);
      if (random.chance(0.3)) debezium.flush().saveOffsets(random);
      else if (random.chance(0.2)) debezium.crash(random).resume();
      if (!random.chance(0.06)) continue;
      await ledgers[0].inStep();
      for (const [index, pair] of followers.entries()) {
        await pair.shift().stop();
        pair.push(ledgers[index].follow());
      }
    }

    for (const ledger of ledgers) {
      await ledger.inStep();
      const book = {};
      const [, ...states] = ledger.facts("BalancesChanged").map(({ balances }) => {
        for (const { account, settled } of balances) book[account] = Number(settled);
        return { ...book };
      });
      expect(states).toEqual(history);
      expect(ledger.alarms()).toEqual([]);
    }
  });
});

describe.concurrent("a follower", () => {
  test("ends no reservation while its debit is on the way, and tells what it waits for", async ({
    expect,
  }) => {
    const { debezium, ledger, follower } = await following({ partitions: 2 });
    await ledger.withdraw("w1", "ann", 60);
    debezium.commit(...pay("w1", 40)).flush(({ topic }) => topic === "shop.app.wallets");
    await follower.says(/1 of the 1 events that transaction 3 has for app.wallets have not come/);
    expect([ledger.reserved(), ledger.balances().ann]).toEqual([["w1"], 100n]);
    await follower.stop();
    ledger.follow();
    debezium.crash().resume();
    expect([(await ledger.inStep()).ann, ledger.reserved(), ledger.alarms()]).toEqual([
      40n,
      [],
      [],
    ]);
  });

  test("takes deleted rows, changed keys, truncation, and rows that are no account", async ({
    expect,
  }) => {
    const { debezium, ledger } = await following();
    debezium.commit(
      ["wallets", wallet("ann", null), null],
      ["wallets", wallet("bob", 5), wallet("cy", 6)],
      ["wallets", null, wallet("", 7)],
      ["wallets", null, wallet("dee", null)],
      ["paid", { request: "old" }, null],
    );
    expect(await ledger.inStep()).toEqual({ cy: 6n });
    debezium.commit(["wallets", wallet("cy", 6), wallet("__debezium_unavailable_value", 8)]);
    expect(await ledger.inStep()).toEqual({ cy: 8n });
    debezium.commit(["wallets", null, null, "t"], ["wallets", null, wallet("eve", 1)]);
    debezium.commit(["wallets", null, wallet("fay", 2)]);
    expect([await ledger.inStep(), ledger.alarms()]).toEqual([{ eve: 1n, fay: 2n }, []]);
  });

  test("sums postings that change or go, and covers from the same table", async ({ expect }) => {
    const row = (id, owner, cents, request = null) => ({ id, owner, cents, request });
    const postings = [row(1, "ann", 70), row(2, "ann", 30), row(3, "bob", 5)];
    const { debezium, ledger } = await following({}, POSTINGS, { postings });
    await ledger.withdraw("w1", "ann", 10);
    debezium.commit(
      ["postings", null, row(4, "ann", -10, "w1")],
      ["postings", postings[1], row(2, "cy", 31)],
      ["postings", postings[2], null],
    );
    expect([await ledger.inStep(), ledger.reserved()]).toEqual([{ ann: 60n, cy: 31n }, []]);
  });

  test("sends a large transaction in parts that apply at once", async ({ expect }) => {
    const { debezium, ledger } = await following({ partitions: 3 });
    const rows = Array.from({ length: 5000 }, (_, n) => ["wallets", null, wallet(`w${n}`, 1)]);
    debezium.commit(...rows);
    expect(Object.keys(await ledger.inStep())).toHaveLength(5002);
    const parts = ledger.facts("SettlementRecorded").filter(({ status }) => status === "partial");
    expect(parts).toHaveLength(1);
  });

  test("reads one topic that has everything, and passes over what is not its own", async ({
    expect,
  }) => {
    const tables = { ...WALLETS, topics: ["all"], transactionTopic: "all" };
    const { debezium, ledger } = await following({ route: "all" }, tables);
    debezium.raw("all", '{"ts_ms":1}').raw("all", '{"source":{"connector":"mysql"},"ddl":"…"}');
    debezium
      .raw("all", '{"schema":null,"payload":null}')
      .notice("STARTED", {}, "Incremental Snapshot");
    debezium.row("r", ["wallets", null, wallet("ann", 999)], 0, null, { snapshot: "incremental" });
    debezium.commit(["wallets", null, wallet("cy", 1)], ["old_wallets", null, wallet("dee", 1)]);
    expect(await ledger.inStep()).toEqual({ ann: 100n, bob: 5n, cy: 1n });
  });

  test("loads a snapshot with all that followed, so that no past balance can be spent", async ({
    expect,
  }) => {
    const debezium = new StandIn({ partitions: 3 })
      .snapshot(FUNDED)
      .commit(...pay("past", 1))
      .flush();
    const ledger = system.ledgerOf(debezium, WALLETS);
    ledger.follow();
    await ledger.inStep();
    const ofAnn = ledger
      .facts("BalancesChanged")
      .flatMap(({ balances }) => balances)
      .filter(({ account }) => account === "ann");
    expect([ofAnn.map(({ settled }) => settled), ledger.alarms()]).toEqual([[1n], []]);
  });

  test("waits for every row of a snapshot, and drops one that was cut off", async ({ expect }) => {
    const postings = (...amounts) =>
      amounts.map((cents, id) => ({ id, owner: "ann", cents, request: null }));
    const debezium = new StandIn({ partitions: 3 });
    const ledger = system.ledgerOf(debezium, POSTINGS);
    const follower = ledger.follow();
    await follower.says(/waiting for Debezium to start/);
    debezium
      .snapshot({ postings: postings(100, 7, -90) })
      .flush(({ value }) => value.after?.cents < 0);
    await follower.says(/1 of the 3 events that the snapshot has/);
    expect(ledger.facts("SettlementRecorded")).toEqual([]);
    debezium.crash().snapshot({ postings: postings(100, -90) });
    expect(await ledger.inStep()).toEqual({ ann: 10n });
  });

  test("loads the snapshot with which Debezium starts over, and covers what only that shows", async ({
    expect,
  }) => {
    const { debezium, ledger, follower } = await following({ partitions: 3 });
    for (const id of ["paid", "unpaid"]) await ledger.withdraw(id, "ann", 10);
    await follower.stop();
    debezium.commit(...pay("paid", 90)).flush(({ topic }) => topic === "shop.app.wallets");
    debezium.crash().snapshot({ wallets: [wallet("ann", 90)], paid: [{ request: "paid" }] });
    debezium.flush().saveOffsets().crash().resume();
    ledger.follow();
    expect([await ledger.inStep(), ledger.reserved(), ledger.alarms()]).toEqual([
      { ann: 90n },
      ["unpaid"],
      [],
    ]);
  });

  test("knows repeats after a long outage, and a restart", async ({ expect }) => {
    const { debezium, ledger, follower } = await following();
    debezium
      .commit(...pay(null, 1))
      .commit(...pay(null, 2))
      .flush();
    debezium.crash().pass(5 * 3_600_000);
    debezium.resume();
    expect((await ledger.inStep()).ann).toBe(2n);
    await follower.stop();
    ledger.follow();
    debezium.crash().resume();
    expect([(await ledger.inStep()).ann, ledger.alarms()]).toEqual([2n, []]);
  });

  test("shows that it works, and how far behind it is", async ({ expect }) => {
    const debezium = new StandIn();
    debezium.pass(-100_000);
    const ledger = system.ledgerOf(debezium.snapshot(FUNDED), WALLETS);
    const follower = ledger.follow();
    const gauges = async () => {
      const text = await follower.environment.metrics.metrics();
      return [...text.matchAll(/^earmark_follower_\w+ (\S+)/gm)].map(([, value]) => Number(value));
    };
    await ledger.inStep();
    await ledger.until("no lag", async () => `${await gauges()}` === "1,0,0");
    expect(follower.environment.health.isReady).toBe(true);
    debezium.commit(...pay("w1", 1)).flush(({ value }) => value.status === "END");
    await follower.says(/says nothing of what record \d of shop.app/);
    expect((await gauges())[2]).toBeGreaterThan(90);
  });
});

const decimal = (scale) => ({
  type: "bytes",
  name: "org.apache.kafka.connect.data.Decimal",
  parameters: { scale: `${scale}` },
});
const typed = (type) => ({ type });

describe.concurrent("an amount", () => {
  function loadOf(cents, type, flags, owner: unknown = "ann", keyType = typed("string")) {
    const schema = type && [
      { field: "owner", ...keyType },
      { field: "cents", ...type },
    ];
    const debezium = new StandIn({ schema })
      .snapshot({ wallets: [{ owner, cents }], paid: [] })
      .flush();
    const ledger = system.ledgerOf(debezium, { ...WALLETS, ...flags });
    return ledger
      .reload()
      .then(() => ledger.until("the load", () => ledger.facts("BalancesChanged")[0]))
      .then(ledger.balances);
  }

  test.for([
    ["AJY=", decimal(2), {}, 150n],
    ["/2o=", decimal(2), {}, -150n],
    ["gA==", decimal(4), {}, -128n],
    ["AJY=", decimal(2), { sourceScale: 4 }, 15_000n],
    ["AJY=", decimal(-2), {}, 15_000n],
    ["AQAAAAAAAAAAAQ==", decimal(0), {}, 2n ** 72n + 1n],
    ["<12345678901234567.89>", decimal(2), {}, 1_234_567_890_123_456_789n],
    [{ scale: 1, value: "Dw==" }, typed("struct"), { sourceScale: 2 }, 150n],
    [{ scale: 0, value: "Dw==" }, null, {}, 15n],
    ["<9007199254740993>", typed("int64"), {}, 9_007_199_254_740_993n],
    ["<-9007199254740993>", null, {}, -9_007_199_254_740_993n],
    ["1.50", typed("string"), { sourceScale: 2 }, 150n],
    ["1234", null, { decimalMode: "string" }, 1234n],
    ["1234", null, { decimalMode: "precise" }, -2_658_824n],
  ])("%j as %j with %j is %s", async ([cents, type, flags, expected], { expect }) => {
    expect(await loadOf(cents, type, flags)).toEqual({ ann: expected });
  });

  test.for([
    ["1234", null, {}, /--decimal-mode/],
    ["1.50", null, { decimalMode: "precise" }, /not base64/],
    ["1.50", typed("string"), {}, /at most 0 decimals \(see --source-scale/],
    ["AJc=", decimal(2), { sourceScale: 1 }, /"1.51", which is not a number with at most 1/],
    ["NaN", typed("string"), {}, /not a number/],
    ["<2.0>", typed("double"), {}, /must be exact/],
    ["<1.0E7>", null, {}, /must be exact/],
    ["1234", typed("bytes"), {}, /must be exact/],
    [true, null, {}, /must be exact/],
  ])("%j as %j with %j is refused", async ([cents, type, flags, why], { expect }) => {
    await expect(loadOf(cents, type, flags)).rejects.toThrow(why);
  });

  test("belongs to its key in digits, if that is a number", async ({ expect }) => {
    expect(await loadOf(1, null, {}, "<9007199254740993>")).toEqual({ "9007199254740993": 1n });
    expect(await loadOf(1, typed("int32"), {}, "AJY=", decimal(0))).toEqual({ 150: 1n });
  });

  test("keeps its unit when the column gets another scale", async ({ expect }) => {
    const schema = [{ field: "cents", ...decimal(2) }];
    const { debezium, ledger, follower } = await following({ schema }, WALLETS, {
      wallets: [wallet("ann", "AJY=")],
      paid: [],
    });
    await follower.stop();
    ledger.follow();
    schema[0] = { field: "cents", ...decimal(1) };
    debezium.commit(["wallets", null, wallet("bob", "Dw==")]);
    expect(await ledger.inStep()).toEqual({ ann: 150n, bob: 150n });
  });
});

describe.concurrent("the ledger is in doubt, until a snapshot and a reload, after", () => {
  const WALLET_TOPIC = "shop.app.wallets";
  const deposit = (cents) => ["wallets", wallet("bob", 5), wallet("bob", cents)];
  const dropAll = (debezium, topic) => {
    const [partition] = debezium.broker.of(topic);
    partition.first = partition.records.length;
  };
  const FAULTS: [string, RegExp, (debezium) => unknown, string?][] = [
    [
      "retention in a table's topic",
      /shop.app.wallets, partition 0, was deleted unread/,
      (d) => dropAll(d.commit(deposit(1)).flush(), WALLET_TOPIC),
    ],
    [
      "retention in the transaction topic",
      /shop.transaction, partition 0, was deleted unread/,
      (d) => dropAll(d.commit(deposit(1)).flush(), "shop.transaction"),
    ],
    [
      "a transaction topic that was made anew",
      /lost its end/,
      (d) => d.broker.partitions.delete("shop.transaction"),
    ],
    [
      "an event that was filtered out",
      /1 of the 1 events that transaction 3 has for app.wallets are missing/,
      (d) =>
        d
          .commit(deposit(1))
          .commit(deposit(2))
          .flush(({ value }) => value.after?.cents === 1),
    ],
    [
      "an END that was filtered out",
      /says nothing of what record 2 of shop.app.wallets/,
      (d) => {
        d.commit(deposit(1))
          .flush(({ value }) => value.status === "END")
          .pass(600_000);
        d.commit();
      },
    ],
    [
      "a record that is cut off",
      /record 2 of shop.app.wallets, partition 0, cannot be used: it is not JSON/,
      (d) => d.raw(WALLET_TOPIC, '{"before":'),
    ],
    [
      "a record in Avro",
      /framed for a schema registry.*JsonConverter/,
      (d) => d.raw(WALLET_TOPIC, "\0\0\0\0\x01"),
    ],
    ["an unwrapped row", /unwraps/, (d) => d.raw(WALLET_TOPIC, '{"owner":"ann","cents":1}')],
    [
      "a stray record among transactions",
      /no event of Debezium's/,
      (d) => d.raw("shop.transaction", '{"status":"?"}'),
    ],
    [
      "an event of no transaction",
      /provide.transaction.metadata=true/,
      (d) => d.row("u", deposit(1), 0, null),
    ],
    [
      "a truncation of no transaction",
      /was truncated/,
      (d) => d.row("t", ["wallets"], 0, null),
      "mysql",
    ],
    [
      "a renamed column",
      /no column "cents"; did you mean "cent"/,
      (d) => d.commit(["wallets", null, { owner: "ann", cent: 1 }]),
    ],
    [
      "an update that hides the old key",
      /REPLICA IDENTITY FULL/,
      (d) => d.commit(["wallets", null, { id: 1, ...wallet("ann", 1) }, "u"]),
    ],
    [
      "a deletion that hides its account",
      /REPLICA IDENTITY FULL/,
      (d) => d.commit(["wallets", { id: 1, ...wallet(0, 0) }, null]),
    ],
    [
      "a repeat with other content",
      /differs from an earlier event 1/,
      (d) => {
        d.commit(deposit(1), deposit(2)).flush(({ value }) => value.after?.cents === 2).number--;
        d.commit(deposit(3), deposit(2));
      },
    ],
    [
      "an event that was not counted",
      /one more than Debezium counted/,
      (d) => {
        d.commit(deposit(1), deposit(2)).made.at(-1).value.data_collections[0].event_count = 1;
      },
    ],
    [
      "a transaction that comes again with more",
      /has come again, but not as it was/,
      (d) => {
        d.commit(deposit(1)).number--;
        d.commit(deposit(1), deposit(2)).flush(({ value }) => value.after?.cents === 2);
      },
      "sqlserver",
    ],
    ...Object.keys(CONNECTORS).map((connector) => [
      `a step back in the log of ${connector}`,
      /lies behind others/,
      (d) => {
        d.number = 20;
        d.commit(deposit(1)).number = 10;
        d.commit(deposit(2));
      },
      connector,
    ]),
    ["a blocking snapshot", /a blocking one/, (d) => d.snapshot(FUNDED)],
    [
      "a snapshot that no restart explains",
      /no restart explains/,
      (d) => d.crash().resume().snapshot(FUNDED),
    ],
    [
      "a start with no offsets and no rows",
      /has no table app.wallets/,
      (d) => d.crash().snapshot({}),
    ],
  ];

  test.for(FAULTS)("%s", async ([, why, cause, connector], { expect }) => {
    const { debezium, ledger, follower } = await following({ connector });
    for (const id of ["paid unseen", "unpaid"]) await ledger.withdraw(id, "ann", 10);
    await follower.stop();
    cause(debezium);
    debezium.flush();
    const next = ledger.follow();
    expect(await ledger.doubt()).toMatch(why);
    await next.says(/in doubt.*--reload/);
    await expect(ledger.withdraw("later", "ann", 1)).rejects.toMatchObject({
      code: "ledger_in_doubt",
    });

    debezium.crash().snapshot({ wallets: [wallet("ann", 90)], paid: [{ request: "paid unseen" }] });
    debezium.number = 100;
    debezium.flush();
    await ledger.reload();
    await ledger.until("its end", () => ledger.alarms().at(-1).code === "doubt_ended");
    debezium.commit(["wallets", null, wallet("cy", 1)]);
    expect([await ledger.inStep(), ledger.reserved()]).toEqual([{ ann: 90n, cy: 1n }, ["unpaid"]]);
  });
});

describe.concurrent("a follower refuses, with the cure,", () => {
  test.for([
    [
      "a table with no schema's name",
      /SCHEMA.TABLE:KEY:COLUMN/,
      { balances: "wallets:owner:cents" },
    ],
    ["both kinds of table", /either --balances or --postings/, { postings: "app.p:a:b" }],
    [
      "a scale that it cannot apply",
      /does not go with/,
      { decimalMode: "precise", sourceScale: 2 },
    ],
    [
      "a mistyped table",
      /no table app.wallet, but only: app.wallets, app.paid/,
      { balances: "app.wallet:owner:cents" },
    ],
    ["a mistyped column", /did you mean "owner"/, { balances: "app.wallets:ownr:cents" }],
    [
      "a key that is not unique",
      /use --postings/,
      {},
      (d) => d.snapshot({ ...FUNDED, wallets: [wallet("a", 1), wallet("a", 2)] }),
    ],
    [
      "a connector that sends no notices",
      /notification.sink.topic.name=shop.transaction/,
      {},
      (d) => d.commit(...pay("w1", 1)),
    ],
    [
      "transactions in several partitions",
      /make it anew with one/,
      {},
      (d) => d.broker.of("shop.transaction", 2),
    ],
    [
      "rows with no key in several partitions",
      /message.key.columns/,
      {},
      (d) => {
        for (const record of d.snapshot(FUNDED).made) record.key = null;
      },
    ],
    [
      "another kind of database",
      /"mongodb", and not one of mysql/,
      {},
      (d) => {
        d.snapshot(FUNDED).made[1].value.source.connector = "mongodb";
      },
    ],
  ])("%s", async ([, why, flags, make = (d) => d.snapshot(FUNDED)], { expect }) => {
    const debezium = new StandIn({ partitions: 2 });
    make(debezium);
    const { ended } = system.ledgerOf(debezium.flush(), WALLETS).follow(flags);
    await expect(ended).rejects.toMatchObject({
      code: "bad_configuration",
      message: expect.stringMatching(why),
    });
  });

  test("other flags, until a reload, which stops no follower unless it can work", async ({
    expect,
  }) => {
    const { debezium, ledger, follower } = await following();
    await expect(ledger.follow({ sourceScale: 2 }).ended).rejects.toThrow(/run once with --reload/);
    await expect(ledger.reload({ balances: "app.wallets:x:cents" })).rejects.toThrow(/no column/);
    debezium.commit(["wallets", wallet("bob", 5), null]);
    expect(await ledger.inStep()).toEqual({ ann: 100n });
    await ledger.reload({ sourceScale: 2 });
    await expect(follower.ended).rejects.toThrow(/is followed with/);
    ledger.follow({ sourceScale: 2 });
    expect([await ledger.inStep(), ledger.alarms()]).toEqual([{ ann: 10_000n }, []]);
  });

  test("to reload from a snapshot whose rows are gone", async ({ expect }) => {
    const { debezium, ledger } = await following();
    debezium.broker.of("shop.app.wallets")[0].first = 1;
    await expect(ledger.reload()).rejects.toThrow(/1 of the 2 events that the snapshot has/);
  });
});
