import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { startSimulatedChain } from "@earmark/dispatcher";
import { postgresMissing, skips, startPostgres } from "@earmark/infra";
import { afterEach, expect, onTestFinished, test } from "vitest";
import { payout } from "../dispatcher/support.js";
import {
  cleanUp,
  EARMARK,
  earmark,
  earmarkJson,
  eventFile,
  eventually,
  ROOT,
  start,
  temporaryDirectory,
} from "../support/cli.js";
import { settlement } from "../support/events.js";

afterEach(cleanUp);

const page = readFileSync(join(ROOT, "docs/backups.md"), "utf8");
/** The page's blocks of commands, by the heading above each. */
const BLOCKS = Object.fromEntries(
  page.split(/^#+ /m).flatMap((section) => {
    const blocks = [...section.matchAll(/^```sh\n(.*?)^```/gms)];
    return blocks.map(([, commands]) => [section.split("\n")[0], commands]);
  }),
);
const EMBEDDED = [
  ["A running embedded system", "From a directory"],
  ["A stopped embedded system", "From a directory"],
  ["An archive", "From an archive"],
];
const POSTGRES = ["PostgreSQL", "From PostgreSQL, with the old input topics"];
const BY_HAND = "Reconciling by hand";

/** A system with four approved payouts, of 1, 2, 4 and 8, and a shell in the directory above it. */
async function system(variables = {}, chainOptions = {}) {
  const chain = await startSimulatedChain({ isBank: true, slotMs: 120, ...chainOptions });
  onTestFinished(chain.close);
  const cwd = temporaryDirectory();
  const env = {
    PATH: process.env.PATH,
    RAIL_URL: chain.url,
    EARMARK_PORT: "0",
    EARMARK_RAIL_POLL_MS: "30",
    EARMARK_BUNDLE_WAIT_MS: "0",
    EARMARK_GUARANTEE_TIMEOUT_MS: "1500",
    ...variables,
  };
  const data = ["--data", join(cwd, ".earmark")];
  const payouts = [7, 8, 9, 10].map((n) => payout(`w${n}`, { ann: 2 ** (n - 7) }));
  const events = [settlement("funds", { ann: 100 }), ...payouts];
  const server = start(["serve", ...data], { env });
  await server.logged("publishing");
  await earmarkJson(["publish", eventFile(events), ...data], { env });
  const balance = async (...where) =>
    JSON.parse((await earmark(["balance", "ann", "--json", ...where], { env })).stdout || "{}");
  await eventually("the approvals", async () => (await balance(...data)).reserved === "15");

  function type(heading) {
    const script = `earmark() { "${process.execPath}" "${EARMARK}" "$@"; }\n${BLOCKS[heading]}`;
    const shell = spawn("bash", ["-e", "-c", script], { cwd, env, detached: true });
    let said = "";
    for (const stream of [shell.stdout, shell.stderr]) stream.on("data", (text) => (said += text));
    onTestFinished(() => void (shell.exitCode === null && process.kill(-shell.pid, "SIGKILL")));
    return {
      ended: once(shell, "close").then(([status]) => ({ status, said })),
      /** The first truthy result of `probe`, while the block's last command serves. */
      until: (what, probe) =>
        eventually(what, () => {
          if (shell.exitCode !== null) throw new Error(`"${heading}" ended:\n${said}`);
          return said.includes('"msg":"deciding"') && probe();
        }),
    };
  }

  return {
    cwd,
    data,
    server,
    type,
    restored: variables.NEW_LOG ? ["--log", variables.NEW_LOG] : ["--data", join(cwd, "restored")],
    paid: () => chain.payments().map(({ id }) => id),
    /** The settled balance, once nothing is reserved. */
    async settled(...where) {
      const { settled, reserved } = await balance(...where);
      return reserved === "0" && settled;
    },
    /** What the backup does not know: two payouts are called off, and two are paid. */
    async goOn() {
      await server.stop();
      const releases = ["w9", "w10"].map((id) => ({ type: "release", id }));
      await earmarkJson(["run", eventFile(releases), ...data], { env });
      const paying = start(["serve", "--rail", chain.url, ...data], { env });
      await eventually("the payments", async () => (await balance(...data)).settled === "97");
      await paying.stop();
    },
  };
}

async function backUpAndRestore(subject, taking, restoring) {
  if (taking.includes("stopped")) await subject.server.stop();
  expect(await subject.type(taking).ended).toMatchObject({ status: 0 });
  await subject.goOn();
  return subject.type(restoring);
}

test("every block of the page is run below", () => {
  const run = new Set([...EMBEDDED.flat(), ...POSTGRES, BY_HAND]);
  expect(Object.keys(BLOCKS).sort()).toEqual([...run].sort());
  expect(page.split("```sh").length - 1).toBe(run.size);
});

test.each(EMBEDDED)("%s, %s: what was paid since is not paid again", async (taking, restoring) => {
  const subject = await system();
  const serving = await backUpAndRestore(subject, taking, restoring);
  // The releases were lost with the topics, so those two are paid now.
  expect(await serving.until("the debits", () => subject.settled(...subject.restored))).toBe("85");
  expect(subject.paid().sort()).toEqual(["w10", "w7", "w8", "w9"]);
});

test.skipIf(skips("restoring PostgreSQL", postgresMissing()))(
  "a dump of PostgreSQL goes on from the old input topics",
  async () => {
    const server = await startPostgres();
    onTestFinished(async () => {
      cleanUp();
      await server.stop();
    });
    const [EARMARK_LOG, NEW_LOG] = [await server.createDatabase(), await server.createDatabase()];
    const subject = await system({ EARMARK_LOG, NEW_LOG });
    const serving = await backUpAndRestore(subject, ...POSTGRES);
    expect(await serving.until("the debits", () => subject.settled(...subject.restored))).toBe(
      "97",
    );
    expect(subject.paid().sort()).toEqual(["w7", "w8"]);
  },
);

test("where the rail cannot answer by id, an operator says what became of each payout", async () => {
  const subject = await system({}, { findsPayouts: false });
  const serving = await backUpAndRestore(subject, ...EMBEDDED[2]);
  await serving.until("four unsure payouts", async () => {
    const { stdout, stderr } = await earmark(["unsure", "--json", ...subject.restored]);
    return stdout.split("\n").length === 5 && !stderr.includes("no dispatcher has found");
  });
  expect(subject.paid().sort()).toEqual(["w7", "w8"]);
  const results = [{ id: "w8", paid: true, debits: [{ account: "ann", amount: "2" }] }];
  writeFileSync(join(subject.cwd, "results.json"), JSON.stringify({ results }));
  expect(await subject.type(BY_HAND).ended).toMatchObject({ status: 0 });
  expect(await serving.until("the debits", () => subject.settled(...subject.restored))).toBe("89");
  expect(subject.paid().sort()).toEqual(["w10", "w7", "w8"]);
});

test("after kill -9 a copy of log.db is refused, and earmark backup has everything", async () => {
  const subject = await system();
  await subject.server.stop("SIGKILL");
  expect((await subject.type("A stopped embedded system").ended).status).toBe(1);
  expect((await subject.type("A running embedded system").ended).status).toBe(0);
  const backup = join(subject.cwd, "backup");
  expect(readdirSync(backup)).toEqual(["log.db"]);
  expect(await earmarkJson(["verify", "--data", backup])).toMatchObject([{ decisions: 4 }]);

  const elsewhere = join(subject.cwd, "elsewhere");
  for (const [args, cause] of [
    [[backup, ...subject.data], /exists; a backup needs a new directory/],
    [[elsewhere, "--data", join(subject.cwd, "slip")], /no log at/],
    [[elsewhere, "--log", "postgres://127.0.0.1:1/none"], /use earmark export/],
  ]) {
    const { status, stderr } = await earmark(["backup", ...args]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(cause)]);
  }
  expect([elsewhere, join(subject.cwd, "slip")].filter(existsSync)).toEqual([]);
});
