import { openAudit } from "@earmark/audit";
import { misconfigured } from "@earmark/runtime";
import {
  DEFAULT_AGES,
  isAlive,
  isSameRole,
  Judge,
  readRoll,
  SERVICES,
  type Status,
  setExpected,
  statusOf,
} from "@earmark/status";
import type { CommandSpec } from "../context.js";
import { grouped, settingFlags } from "../flags.js";
import { progress } from "../progress.js";
import { counted, printable, printResult } from "../terminal.js";
import { ledgerFlag } from "./audit-shared.js";

export const AGES = settingFlags(DEFAULT_AGES, {
  gapMs: ["--old-gap-ms <ms>", "a settlement parked for longer is a problem; 0 for never", 0],
  settlementMs: ["--old-settlement-ms <ms>", "so is a last settlement that is older", 0],
  waitMs: ["--old-wait-ms <ms>", "and a withdrawal that has waited longer", 0],
  commitMs: ["--old-commit-ms <ms>", "and a hold committed for longer", 0],
});
export const ageFlags = grouped("Health", AGES.options);

function inWords({ ok, problems, omitted, checked, unchecked }: Status): string[] {
  return [
    ok ? "No problem in what was checked." : `${counted(problems.length + omitted, "problem")}:`,
    ...problems.map(({ code, ledger, message }) => {
      const subject = ledger === null ? "" : `, ledger ${JSON.stringify(ledger)}`;
      return `  ${code}${subject}: ${message}`;
    }),
    ...(omitted > 0 ? [`  and ${omitted} more of those kinds`] : []),
    ...(checked.length > 0 ? ["Checked:"] : []),
    ...checked.map(({ claim, holds }) => `  ${holds ? "yes" : "NO "}  ${claim}`),
    "Not checked:",
    ...unchecked.map(({ check, reason }) => `  ${check}: ${reason}`),
  ].map(printable);
}

export const statusCommand: CommandSpec = {
  usage: "status",
  summary: "say whether all is well, and what was checked",
  details: "It only reads. Exit status 1 means that there is a problem.",
  examples: ["earmark status", "earmark status --json"],
  flags: ageFlags,
  async run({ stores, environment, flags }) {
    const audit = openAudit(stores, environment, { progress });
    const [{ clock }, ages] = [environment, AGES.read(flags)];
    const judge = new Judge({ stores, audit, clock, ages, isServing: false });
    const status = statusOf(await judge.examine().finally(() => audit.close()));
    await printResult(flags.json, status, ...inWords(status));
    return status.ok ? 0 : 1;
  },
};

export const retireCommand: CommandSpec<{ ledger: string }> = {
  usage: "retire <service>",
  summary: "tell status that a stopped service is needed no more",
  details: `The service is one of ${SERVICES.join(", ")}. Its next start undoes this.`,
  examples: ["earmark retire dispatcher", "earmark retire follower --ledger old-shop"],
  flags: [ledgerFlag("a follower's ledger")],
  async run({ stores, environment, flags }, name) {
    const service =
      SERVICES.find((each) => each === name) ??
      misconfigured(`the service must be one of ${SERVICES.join(", ")}`);
    const role = { service, ledger: service === "follower" ? flags.ledger : null };
    const who = role.ledger === null ? service : `follower of ${JSON.stringify(role.ledger)}`;
    const log = await stores.readOnlyJournals();
    await log.existingManifest();
    const now = environment.clock.now();
    const running = (await readRoll(log, now)).pulses.find(
      (pulse) => isAlive(pulse, now) && pulse.roles.some((each) => isSameRole(each, role)),
    );
    if (running) misconfigured(`a ${who} is running on ${running.host}; stop it first`);
    const retired = await setExpected(await stores.journals(), role, false);
    const text = retired ? `No ${who} is expected any more.` : `No ${who} was expected.`;
    await printResult(flags.json, { ...role, retired }, printable(text));
    return 0;
  },
};
