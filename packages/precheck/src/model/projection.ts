import {
  type Decision,
  entireAfter,
  entireOf,
  type HoldChanged,
  keepsQueues,
  type LedgerEvent,
  present,
  sumByAccount,
  type Withdrawal,
} from "@earmark/core";
import type { Commit } from "@earmark/journal";
import { avroOutputs } from "@earmark/protocol";
import {
  avroStarts,
  eventIn,
  type Paired,
  pairOutputs,
  requestsIn,
  type Step,
  settingsIn,
  stepsIn,
} from "@earmark/scheduler-journal";
import { digestOf, keyOf, NOT_A_CHARGE } from "../keys.js";
import type { AccountChange, Changes, Place } from "./port.js";

type Writable<T> = { -readonly [Field in keyof T]: T[Field] };

const NO_TOPIC = { topic: "", next: 0 };
const NOWHERE: Place = {
  revision: 0,
  hash: "",
  store: "",
  withdrawals: NO_TOPIC,
  settlements: NO_TOPIC,
  hasQueues: true,
  ids: 0,
  idWindow: 0,
  milestones: [],
};

const MILESTONES_PER_WINDOW = 16;

/** Whether a request made at this time may repeat one whose id is forgotten. It errs toward yes. */
export function mayBeForgotten({ ids, idWindow, milestones }: Place, createdAt: number): boolean {
  return ids > idWindow && createdAt <= (milestones[0]?.time ?? 0);
}

/** Sums what some commits recorded into one write. It reads outputs, and never decides anything again. */
export class Projection implements Changes {
  readonly accounts: Changes["accounts"] = new Map();
  readonly seen: Changes["seen"] = new Map();
  readonly rejected: Changes["rejected"] = [];
  readonly beganWaiting: Changes["beganWaiting"] = new Map();
  readonly stoppedWaiting: string[] = [];
  readonly place: Writable<Place>;
  bytes = 0;
  private time = 0;

  constructor(from: Place | null) {
    this.place = { ...(from ?? NOWHERE) };
  }

  add({ head, payload }: Commit): void {
    for (const step of stepsIn(payload)) this.addStep(step);
    Object.assign(this.place, head);
    this.bytes += payload.length;
  }

  private addStep(step: Step): void {
    const { origin, offset, time, input } = step;
    const { place } = this;
    this.time = Math.max(this.time, time);
    if (origin === "start") {
      const start = avroStarts.decode(input);
      const { store, withdrawals, settlements, settings } = start;
      Object.assign(place, { store, withdrawals, settlements, idWindow: settings.idWindow });
      place.hasQueues = keepsQueues(settingsIn(start));
      return;
    }
    if (origin !== "clock") place[origin] = { topic: place[origin].topic, next: offset + 1 };

    const event = eventIn(step);
    const outputs = step.outputs.map((bytes) => avroOutputs.decode(bytes));
    for (const paired of pairOutputs(requestsIn(event), outputs)) this.addOutput(paired, event);
  }

  private addOutput({ output, request }: Paired, event: LedgerEvent | null): void {
    switch (output.type) {
      case "Decision":
        return this.addDecision(output, request);
      case "Rejection":
        if (request) this.rejected.push({ id: idOf(request), digest: digestOf(request) });
        return;
      case "WithdrawalWaiting":
        if (!output.repeat) this.addWait(present(request));
        return;
      case "BalancesChanged":
        for (const { account, delta, cleared } of output.balances) {
          const change = this.account(output.ledger, account);
          change.settled += delta;
          change.reserved -= cleared;
          if (cleared > 0n) change.entire = false;
        }
        return;
      case "HoldChanged":
        if (output.result === "done") this.addHoldChange(output, event);
        return;
      default:
        output.type satisfies "SettlementRecorded" | "BalanceReported" | "Alarm";
    }
  }

  private addDecision(decision: Decision, request: Withdrawal | null): void {
    const { ledger, reserved, shortfall, reason } = decision;
    const id = idOf(decision);
    const approved = (decision.original ?? decision).outcome === "SufficientBalance";
    this.see(id, request ? digestOf(request) : NOT_A_CHARGE, approved);
    if (!request) {
      this.beganWaiting.delete(id);
      this.stoppedWaiting.push(id);
    }
    for (const { account, amount } of reserved) this.account(ledger, account).reserved += amount;
    const locked = request && reserved.length > 0 ? entireOf(request.reservations) : [];
    if (reason === "entire_balance_reserved" && shortfall) locked.push(shortfall.account);
    for (const account of locked) this.account(ledger, account).entire = true;
  }

  private addWait(request: Withdrawal): void {
    const { ledger } = request;
    this.see(idOf(request), NOT_A_CHARGE, false);
    if (!this.place.hasQueues) return;
    const claims = sumByAccount(request.reservations);
    for (const { account } of claims) this.account(ledger, account);
    const keys = claims.map(({ account }) => keyOf(ledger, account));
    this.beganWaiting.set(idOf(request), keys);
  }

  /**
   * The model does not keep which reservation has an account's `all`, so here and in a settlement it
   * is taken to be the one that changes. If it was not, the scheduler's next refusal marks it again.
   */
  private addHoldChange({ ledger, moved, reserved }: HoldChanged, event: LedgerEvent | null): void {
    for (const { account, amount } of moved) this.account(ledger, account).reserved += amount;
    const names = [...moved, ...reserved].map(({ account }) => account);
    const kept = new Set(entireAfter(names, reserved, event));
    for (const name of names) if (!kept.has(name)) this.account(ledger, name).entire = false;
  }

  private see(id: string, digest: string, approved: boolean): void {
    if (this.seen.has(id)) return;
    this.seen.set(id, { digest, approved });
    const { place, time } = this;
    const ids = ++place.ids;
    if (ids % Math.ceil(place.idWindow / MILESTONES_PER_WINDOW) !== 0) return;
    const kept = place.milestones.filter((each) => each.ids > ids - place.idWindow);
    place.milestones = [...kept, { ids, time }];
  }

  private account(ledger: string, name: string): AccountChange {
    const key = keyOf(ledger, name);
    const change = this.accounts.get(key) ?? { settled: 0n, reserved: 0n, entire: null };
    this.accounts.set(key, change);
    return change;
  }
}

function idOf({ ledger, id }: { ledger: string; id: string }): string {
  return keyOf(ledger, id);
}
