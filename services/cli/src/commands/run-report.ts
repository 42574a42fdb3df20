import type { Alarm, Decision, HoldChanged, SettlementRecorded } from "@earmark/core";
import { majorUnits, type Output } from "@earmark/protocol";
import type { Logger } from "@earmark/runtime";
import { DecisionPrinter } from "../decision-printer.js";
import type { ListFlags } from "../listing.js";
import { counted, note } from "../terminal.js";

/** Of each kind of remark. The activity and rejected topics have them all. */
const MOST_SHOWN = 20;

/** Prints the decisions that a file caused, and remarks on whatever else its sender should know. */
export class RunReport {
  private readonly printer: DecisionPrinter;
  private readonly waiting = new Map<string, string>();
  /** By ledger and name: what each waits for. */
  private readonly parked = new Map<string, Map<string, string>>();
  /** By ledger: whether its approvals are stopped. */
  private readonly doubted = new Map<string, boolean>();
  /** By ledger and code: the alarms that our scheduler raised. Null once the file's own report has one. */
  private readonly logged = new Map<string, Pick<Alarm, "ledger" | "code" | "message"> | null>();
  private readonly remarks = {
    waiting: new Remarks(),
    parked: new Remarks(),
    rejected: new Remarks(),
    alarm: new Remarks(),
    "not applied": new Remarks(),
    unchanged: new Remarks(),
    remembered: new Remarks(),
    voided: new Remarks(),
    resynced: new Remarks(),
    "in doubt": new Remarks(),
  };

  constructor(private readonly flags: ListFlags) {
    this.printer = new DecisionPrinter(flags);
  }

  get hasRejections(): boolean {
    return this.remarks.rejected.count > 0;
  }

  async add(outputs: readonly Output[]): Promise<void> {
    const decisions: Decision[] = [];
    for (const output of outputs) {
      if (output.type === "Decision") decisions.push(output);
      this.notice(output);
    }
    await this.printer.add(decisions);
  }

  /**
   * The scheduler's logger, less its lines for alarms, which are those that count `alarms`. The clock, or
   * what was published earlier, may raise some, and those are told here too.
   */
  takingAlarms(logger: Logger): Logger {
    return {
      debug: (fields, message) => logger.debug(fields, message),
      info: (fields, message) => logger.info(fields, message),
      error: (fields, message) => logger.error(fields, message),
      warn: (fields, message) => {
        if (!("alarms" in fields)) return logger.warn(fields, message);
        const { ledger, code } = Object(fields);
        if (!this.logged.has(`${code} ${ledger}`))
          this.logged.set(`${code} ${ledger}`, { ledger, code, message });
      },
      child: (fields) => this.takingAlarms(logger.child(fields)),
    };
  }

  async finish(): Promise<void> {
    await this.printer.flush();
    for (const alarm of this.logged.values()) {
      if (alarm)
        this.remarks.alarm.add(
          `ledger ${JSON.stringify(alarm.ledger)}: ${alarm.message} (${alarm.code})`,
        );
    }
    for (const text of this.waiting.values()) this.remarks.waiting.add(text);
    for (const parked of this.parked.values())
      for (const [name, until] of parked) this.remarks.parked.add(`${name}, ${until}`);
    for (const [ledger, isHalted] of this.doubted) {
      const effect = isHalted
        ? "approves nothing"
        : "goes on approving, which --fail-closed would stop";
      this.remarks["in doubt"].add(
        `ledger ${JSON.stringify(ledger)} ${effect}; see earmark resync --help`,
      );
    }
    for (const [kind, { shown, count }] of Object.entries(this.remarks)) {
      for (const text of shown) note(`${kind}: ${text}`);
      if (count > shown.length)
        note(`${kind}: and ${counted(count - shown.length, "more", "more")}`);
    }
  }

  private notice(output: Output): void {
    const key = (name: unknown): string => JSON.stringify([output.ledger, name]);
    switch (output.type) {
      case "Decision":
        if (this.waiting.size > 0) this.waiting.delete(key(output.id));
        return;
      case "WithdrawalWaiting":
        this.waiting.set(
          key(output.id),
          `${JSON.stringify(output.id)}, until funds come or version ${output.version} settles`,
        );
        return;
      case "Rejection":
        return this.remarks.rejected.add(
          `${output.id ? `${JSON.stringify(output.id)}: ` : ""}${output.message} (${output.code})`,
        );
      case "Alarm":
        return this.noticeAlarm(output);
      case "HoldChanged":
        return this.noticeHold(output);
      case "SettlementRecorded":
        return this.noticeSettlement(output);
      case "LimitChanged":
      case "PayoutReturned":
        if (output.status === "duplicate")
          this.remarks["not applied"].add(
            `${output.type === "LimitChanged" ? "limit" : "return of"} ${JSON.stringify(output.id)}; it was applied before`,
          );
    }
  }

  private noticeAlarm({ ledger, code, message, halted, version, settlementId }: Alarm): void {
    this.logged.set(`${code} ${ledger}`, null);
    if (code === "parts_dropped")
      this.parked.get(ledger)?.delete(settlementName(version, settlementId));
    if (code === "doubt_ended") this.doubted.delete(ledger);
    if (code === "ledger_in_doubt") this.doubted.set(ledger, halted === true);
    const subject = halted === undefined ? "" : `ledger ${JSON.stringify(ledger)}: `;
    this.remarks.alarm.add(`${subject}${message} (${code})`);
  }

  private noticeHold(change: HoldChanged): void {
    const { action, result, reason, state, moved, remembered } = change;
    const id = JSON.stringify(change.id);
    if (remembered) {
      this.remarks.remembered.add(
        `the ${action} of ${id} came before any withdrawal of that id, which will be refused`,
      );
    } else if (result === "refused") {
      this.remarks.unchanged.add(
        `the ${action} of ${id} was refused (${reason})${adviceOn(change)}`,
      );
    } else if (result === "done" && state === "voided") {
      const freed = moved.map(
        ({ account, amount }) => `${majorUnits(-amount, this.flags.decimals)} on ${account}`,
      );
      this.remarks.voided.add(`${id}, which frees ${freed.join(", ")}`);
    }
  }

  private noticeSettlement(record: SettlementRecorded): void {
    const { ledger, id, version, previous, status, settledVersion, resync } = record;
    const name = resync ? `resync ${JSON.stringify(id)}` : settlementName(version, id);
    const parked = this.parked.get(ledger) ?? new Map<string, string>();
    parked.delete(name);
    if (status === "parked") parked.set(name, `until version ${previous} settles`);
    if (status === "partial") parked.set(name, "until its other parts come");
    if (status === "stale") {
      const isAhead = (version ?? -1) > (settledVersion ?? -1);
      const why = isAhead
        ? "it was parked, and a resync dropped it"
        : `the ledger is at version ${settledVersion}`;
      this.remarks["not applied"].add(`${name}; ${why}`);
    }
    if (status === "duplicate") this.remarks["not applied"].add(`${name}; it was applied before`);
    if (status === "applied" && resync) {
      parked.clear();
      const at = settledVersion === null ? "" : ` at version ${settledVersion}`;
      const others = resync === "whole" ? ", and every other account is 0" : "";
      this.remarks.resynced.add(
        `ledger ${JSON.stringify(ledger)} has the balances of ${name}${at}${others}`,
      );
    }
    if (parked.size > 0) this.parked.set(ledger, parked);
    else this.parked.delete(ledger);
  }
}

function settlementName(version: number | null, id: string | null): string {
  return `settlement ${version ?? JSON.stringify(id)}`;
}

function adviceOn({ action, reason }: HoldChanged): string {
  if (reason === "ledger_in_doubt") return "; send it again when the doubt has ended";
  if (reason === "reserved")
    return action === "release" || action === "abort" ? "; it is no hold, so void it" : "";
  const isHold = reason === "live" || reason === "committed";
  return action === "void" && isHold ? "; it is a hold, so release or abort it" : "";
}

class Remarks {
  readonly shown: string[] = [];
  count = 0;

  add(text: string): void {
    if (this.count++ < MOST_SHOWN) this.shown.push(text);
  }
}
