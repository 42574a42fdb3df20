import { setTimeout as sleep } from "node:timers/promises";
import { freePort, startDebezium, startLocalKafka } from "@earmark/infra";
import { openKafkaTopics } from "@earmark/kafka";
import { silentLogger } from "@earmark/runtime";
import pg from "pg";
import { Service, until } from "../faults/service.js";
import { settledIn, startSource } from "../follower/support.js";
import { today } from "../release/support.js";
import { Random } from "../simulation/random.js";
import { earmarkJson, temporaryDirectory } from "../support/cli.js";
import { bookIn } from "./support.js";

const WALLETS = 2000;
/** The application's work goes to these few, which so stay near zero. */
const BUSY = 20;
const CUSTOMERS = 4;

const TABLES = `
  CREATE TABLE wallets (owner varchar(20) PRIMARY KEY, amount decimal(12,2) NOT NULL CHECK (amount >= 0));
  CREATE TABLE paid (request varchar(40) PRIMARY KEY);
  CREATE TABLE postings (id varchar(40) PRIMARY KEY, owner varchar(20) NOT NULL, amount decimal(12,2) NOT NULL);`;

async function postgres() {
  const server = await startSource();
  const pool = new pg.Pool({ connectionString: server.url });
  await pool.query(`${TABLES} ALTER TABLE postings REPLICA IDENTITY FULL`);
  return {
    schema: "public",
    commit: (statements) => pool.query(statements.join(";")),
    rows: async (query) => (await pool.query(query)).rows,
    connector: (name) => ({
      "connector.class": "io.debezium.connector.postgresql.PostgresConnector",
      "database.hostname": "127.0.0.1",
      "database.port": new URL(server.url).port,
      "database.user": "postgres",
      "database.dbname": "postgres",
      "plugin.name": "pgoutput",
      "slot.name": name,
      "publication.name": name,
    }),
    stop: () => pool.end().then(server.stop),
  };
}

/**
 * An application withdraws through Earmark and pays in SQL, while Debezium and the followers are killed in turn.
 * One connector, with schemas, feeds a ledger from balances. Another, without, feeds one from postings.
 */
export async function debeziumTrial({
  faults,
  seed,
  startDatabase = postgres,
  onFault = (_name, _number) => {},
}) {
  const random = new Random(seed);
  const [kafka, source] = await Promise.all([startLocalKafka(), startDatabase(TABLES)]);
  const { schema } = source;
  const stores = ["--data", temporaryDirectory()];
  const port = await freePort();
  const server = new Service(["serve", "--fail-closed", "--port", port, ...stores]);
  const follow = (...flags) =>
    new Service(["follow", "debezium", "--source-kafka", kafka.address, ...flags, ...stores]);
  const followers = [
    follow(
      ...["--connector", "shop", "--balances", `${schema}.wallets:owner:amount`],
      ...["--paid", `${schema}.paid:request`],
    ),
    follow(
      ...["--connector", "plain", "--postings", `${schema}.postings:owner:amount`],
      ...["--decimal-mode", "precise", "--ledger", "posted"],
    ),
  ];
  const services = [server, ...followers];
  const connector = (name, more = {}) => ({
    name,
    ...source.connector(name, kafka.address),
    "topic.prefix": name,
    "provide.transaction.metadata": true,
    "notification.enabled.channels": "sink",
    "notification.sink.topic.name": `${name}.transaction`,
    "skipped.operations": "none",
    "topic.creation.default.replication.factor": 1,
    "topic.creation.default.partitions": 3,
    "topic.creation.groups": "one",
    "topic.creation.one.include": `${name}.transaction`,
    "topic.creation.one.partitions": 1,
    "poll.interval.ms": 20,
    // So that its offsets are often saved in the middle of a transaction.
    "max.batch.size": 50,
    ...more,
  });
  const withoutSchemas = {
    "value.converter": "org.apache.kafka.connect.json.JsonConverter",
    "value.converter.schemas.enable": false,
  };
  const counts = { approved: 0, refused: 0 };
  let [client, debezium, failure] = [];
  let [isOver, made] = [false, 0];

  const posting = (owner, cents) =>
    `INSERT INTO postings VALUES ('p${made++}', '${owner}', ${cents} / 100.0)`;
  const move = (owner, cents) => [
    `UPDATE wallets SET amount = amount + ${cents} / 100.0 WHERE owner = '${owner}'`,
    posting(owner, cents),
  ];
  async function customer() {
    for (; !isOver; await sleep(20)) {
      const [id, account] = [`r${made++}`, `w${random.between(1, BUSY)}`];
      const amount = random.between(1, 100);
      const { outcome } = await client.withdraw({ id, reservations: [{ account, amount }] });
      const isApproved = outcome === "SufficientBalance";
      const paid = `INSERT INTO paid VALUES ('${id}')`;
      await source.commit(isApproved ? [paid, ...move(account, -amount)] : move(account, 150));
      counts[isApproved ? "approved" : "refused"]++;
    }
  }
  /** Large transactions, with deleted rows and changed keys. */
  async function clerk() {
    for (let number = BUSY + 1; !isOver; number += 2) {
      await source.commit([
        "UPDATE wallets SET amount = amount + 0.01 WHERE owner LIKE 'w1__'",
        "UPDATE postings SET amount = amount + 0.01 WHERE id LIKE 'o1__'",
        `DELETE FROM wallets WHERE owner = 'w${number}'`,
        `DELETE FROM postings WHERE id = 'o${number}'`,
        `UPDATE wallets SET owner = 'moved${number}' WHERE owner = 'w${number + 1}'`,
        `UPDATE postings SET id = 'moved${number}', owner = 'moved${number}' WHERE id = 'o${number + 1}'`,
      ]);
      await sleep(300);
    }
  }
  const ledgers = { main: "wallets", posted: "postings" };
  async function differences() {
    const book = await bookIn(stores[1]);
    let count = 0;
    for (const [ledger, table] of Object.entries(ledgers)) {
      const ours = settledIn(book, ledger);
      const sums = `SELECT owner, sum(amount) AS amount FROM ${table} GROUP BY owner`;
      for (const { owner, amount } of await source.rows(sums)) {
        count += Number((ours.get(owner) ?? 0n) !== BigInt(amount.replace(".", "")));
        ours.delete(owner);
      }
      count += ours.size;
    }
    return count + book.reservedIds("main").length;
  }
  async function wait(what, probe) {
    const doubt = () => followers.find(({ output }) => output.includes("in doubt"));
    await until(what, services, () => failure || doubt() || probe()).catch((error) => {
      throw new Error(`${error.message}\nDebezium said: ${debezium.child.output()}`);
    });
    if (failure || doubt()) throw failure ?? new Error(doubt().describe());
  }
  /** Until both ledgers have a deposit that is made now. */
  async function flowing() {
    const owner = `mark${made}`;
    await source.commit([`INSERT INTO wallets VALUES ('${owner}', 0.01)`, posting(owner, 1)]);
    await wait("a deposit", async () => {
      await sleep(250);
      const book = await bookIn(stores[1]);
      return Object.keys(ledgers).every((ledger) => settledIn(book, ledger).has(owner));
    });
  }
  const loads = (count) =>
    wait(`load ${count}`, () =>
      followers.every(({ output }) => output.split('"msg":"loaded"').length > count),
    );

  try {
    const numbers = Array.from({ length: WALLETS }, (_, index) => index + 1);
    await source.commit([
      `INSERT INTO wallets VALUES ${numbers.map((n) => `('w${n}', 1.50)`)}`,
      `INSERT INTO postings VALUES ${numbers.map((n) => `('o${n}', 'w${n}', 1.50)`)}`,
    ]);
    debezium = await startDebezium(
      kafka.address,
      [connector("shop"), connector("plain", withoutSchemas)],
      { "offset.flush.interval.ms": 3_600_000 },
      source.pom,
    );
    await server.start().logged("listening");
    for (const follower of followers) follower.start();
    client = await (await today.library()).connect({ url: `http://127.0.0.1:${port}` });
    await loads(1);
    await flowing();

    // It has saved no offsets yet, so it starts over with a snapshot, which alone has this payment.
    await debezium.child.kill();
    await client.withdraw({ id: "early", reservations: [{ account: "w1", amount: 150 }] });
    await source.commit(["INSERT INTO paid VALUES ('early')", ...move("w1", -150)]);
    const saving = { "offset.flush.interval.ms": 1500 };
    await debezium.restart(saving);
    await loads(2);
    await sleep(2 * saving["offset.flush.interval.ms"]);

    const work = Promise.all([clerk(), ...Array.from({ length: CUSTOMERS }, customer)]);
    work.catch((error) => {
      failure = error;
    });
    for (let number = 1; number <= faults; number++) {
      await flowing();
      await sleep(random.between(0, 1000));
      onFault(number % 2 ? "kill the followers" : "kill Debezium", number);
      if (number % 2 === 0) await debezium.restart(saving);
      else for (const follower of followers) await follower.kill().then(() => follower.start());
    }
    isOver = true;
    await work;
    await flowing();

    const activity = await earmarkJson(["activity", ...stores]);
    const alarms = activity.filter(({ type }) => type === "Alarm").map(({ message }) => message);
    const faultsFound = { differences: await differences(), alarms: alarms.join("\n") };
    return { ...counts, repeats: await countRepeats(kafka.address), faultsFound };
  } finally {
    isOver = true;
    await client?.close();
    await Promise.all([debezium?.stop(), ...services.map((service) => service.kill())]);
    await Promise.all([kafka.stop(), source.stop()]);
  }
}

/** How many ENDs Debezium has sent twice. */
async function countRepeats(address) {
  const topics = await openKafkaTopics({ brokers: [address], logger: silentLogger });
  try {
    const [topic, ends] = ["plain.transaction", []];
    const reader = topics.reader(topic, 0);
    for (let next = 0, end = await topics.offset(topic, 0, "end"); next < end; ) {
      const chunk = await reader.fetch(next, 100);
      const marks = chunk.records.map(({ value }) => JSON.parse(value));
      ends.push(...marks.filter(({ status }) => status === "END").map(({ id }) => id));
      next = chunk.next;
    }
    return ends.length - new Set(ends).size;
  } finally {
    await topics.close();
  }
}
