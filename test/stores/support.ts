import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { openLog } from "@earmark/log-store";
import { Database } from "@earmark/sqlite";
import { expect, onTestFinished } from "vitest";
import { admin } from "../../packages/log-store/test/postgres-support.js";
import { earmark, earmarkJson, eventFile, temporaryDirectory } from "../support/cli.js";
import { settlement, withdrawal } from "../support/events.js";

export const FUNDS = settlement(1, { alice: 100 });
export const spend = (id, amount) => withdrawal(id, 1, { alice: amount });
/** A snapshot after every commit. */
export const SNAPSHOTS = ["--snapshot-bytes", 1];

/** A log under a name of its own, with embedded topics. Without a URL, the log is embedded too. */
export function system(url?) {
  const name = `test-${randomUUID().slice(0, 8)}`;
  const self = {
    name,
    url,
    data: temporaryDirectory(),
    journal: `${name}-scheduler-0`,
    flags: () => [
      "--data",
      self.data,
      "--log-name",
      self.name,
      ...(self.url ? ["--log", self.url] : []),
    ],
    earmark: (...args) => earmark([...args, ...self.flags()]),
    json: (...args) => earmarkJson([...args, ...self.flags()]),
    run: (events, ...args) => self.json("run", eventFile(events), ...args),
    available: async () => (await self.json("balance", "alice"))[0].available,
    /** As `{ status, ...what it printed }`. */
    async status() {
      const { status, stdout } = await self.earmark("status", "--json");
      return { status, ...JSON.parse(stdout) };
    },
    async log() {
      const log = await openLog({ url: self.url, dataDir: self.data });
      onTestFinished(() => log.close());
      return log;
    },
    /** On the table of entries, which it calls ENTRIES. Tells how many that has afterwards. */
    async sql(statement = "SELECT 1") {
      const count = `SELECT count(*) AS n FROM ENTRIES WHERE stream LIKE '${name}%'`;
      if (self.url) {
        const text = `${statement}; ${count}`.replaceAll("ENTRIES", "earmark.entries");
        return Number((await (await admin(self.url)).query(text))[1].rows[0].n);
      }
      const database = new Database(join(self.data, "log.db"));
      try {
        database.exec(statement);
        return database.value(count);
      } finally {
        database.close();
      }
    },
  };
  return self;
}

/** Each command stops, prints no result, and names the cause and the cure. */
export async function expectRefusals(subject, cause, commands) {
  for (const command of commands) {
    const { status, stdout, stderr } = await subject.earmark(...command);
    expect({ status, stdout }, `${command[0]}: ${stderr}`).toEqual({ status: 1, stdout: "" });
    expect(stderr).toMatch(cause);
    expect(stderr).toMatch(/restore the whole log from a backup.*earmark salvage/);
  }
}
