import { postgresMissing, skips, startPostgres, waitUntil } from "@earmark/infra";
import { silentLogger } from "@earmark/runtime";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { openStores } from "../../packages/precheck/src/stores.js";
import { noRelease, released, today } from "../release/support.js";
import { cleanUp, temporaryDirectory } from "../support/cli.js";
import { deposit, PATIENT, retrying } from "./support.js";

afterAll(cleanUp);

const EXACT = { sizeBytes: 2 ** 40 };
const claim = (id, account, amount) => ({ id, reservations: [{ account, amount }] });

/** The release leaves a model that has forgotten an id, lost an `all`, and holds a pending charge. */
async function upgrades(postgres) {
  const dataDir = temporaryDirectory();
  const flags = ["--data", dataDir, "--partitions", 1];
  const modelFlags = postgres ? ["--precheck-postgres", postgres] : [];
  const { connect } = await today.library();
  async function clientOf(running) {
    const client = await connect({ url: (await running.logged("listening")).url });
    onTestFinished(() => client.close());
    return client;
  }
  const gatewayOf = (product) =>
    clientOf(product.start(["gateway", "--port", 0, ...flags, ...PATIENT, ...modelFlags]));

  const server = await released.serve([...flags, "--id-window", 4]);
  const [before, old] = await Promise.all([clientOf(server), gatewayOf(released)]);
  const charge = (client, id, amount) =>
    retrying(() => client.precheck.charge({ id, account: "ann", amount }));
  const check = (client, account) =>
    retrying(() => client.precheck.check({ account, amount: 10n ** 9n, ...EXACT }));
  for (const account of ["ann", "bob"]) await deposit(before, account, 100n);
  await charge(old, "old", 5n);
  await before.withdraw(claim("old", "ann", 5n));
  await check(old, "ann");
  await before.withdraw({ ...claim("other", "bob", 5n), holdMs: 3_600_000 });
  await before.withdraw({ ...claim("all", "bob", "all"), holdMs: 3_600_000 });
  await before.release({ id: "other" });
  for (let n = 0; n < 5; n++) await before.withdraw(claim(`${n}`, "empty", 1n));
  await check(old, "ann");
  expect((await old.precheck.check({ account: "bob", amount: 1n })).allowed).toBe(true);
  await server.stop();
  expect((await charge(old, "pending", 7n)).available).toBe(88n);

  // The charge is on the topic, undecided, so the new gateway upgrades the model and cannot answer yet.
  const client = await gatewayOf(today);
  await waitUntil("the projection", () =>
    client.precheck
      .check({ account: "ann", amount: 1n })
      .catch(({ message }) => message.includes("is the scheduler running")),
  );
  await expect(old.precheck.charge({ id: "late", account: "ann", amount: 1n })).rejects.toThrow();
  const { model } = await openStores({ dataDir, postgres }, [], 0, silentLogger);
  const [figures] = await (await model.shard("earmark", 0)).figures(["4:mainann"]);
  await model.close();
  expect(figures).toMatchObject({ rollup: 95n, difference: -7n });

  await today.serve(flags);
  await waitUntil("the rebuild", async () => {
    const conflict = { id: "old", account: "ann", amount: 10n ** 9n };
    return (await client.precheck.charge(conflict).catch((error) => error)).code === "id_conflict";
  });
  expect((await check(client, "ann")).available).toBe(88n);
  expect(await charge(client, "old", 5n)).toMatchObject({ allowed: true, repeat: true });
  expect(await client.precheck.check({ account: "bob", amount: 1n })).toMatchObject({
    reason: "entire_balance_reserved",
  });
}

describe.skipIf(noRelease)("a read model of the release is rebuilt by itself", () => {
  test("embedded", () => upgrades(undefined));

  test.skipIf(skips("Precheck's upgrade", postgresMissing()))("on PostgreSQL", async () => {
    const postgres = await startPostgres();
    onTestFinished(() => postgres.stop());
    await upgrades(await postgres.createDatabase());
  });
});
