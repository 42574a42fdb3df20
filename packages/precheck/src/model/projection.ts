import { type Decision, present, type Withdrawal, withdrawalsOf } from "@earmark/core";
import type { Commit } from "@earmark/journal";
import { avroEvents, avroOutputs, type Output } from "@earmark/protocol";
import { avroStarts, type Step, stepsIn } from "@earmark/scheduler-journal";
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

  private addStep({ origin, offset, time, input, outputs }: Step): void {
    const { place } = this;
    this.time = Math.max(this.time, time);
    if (origin === "start") {
      const { store, withdrawals, settlements, settings } = avroStarts.decode(input);
      Object.assign(place, { store, withdrawals, settlements, idWindow: settings.idWindow });
      place.hasQueues = settings.scheduler !== "naive";
      return;
    }
    if (origin !== "clock") place[origin] = { topic: place[origin].topic, next: offset + 1 };

    // Each withdrawal of the input has one answer, in order; other outputs may come between.
    const asked = withdrawalsIn(input);
    let answered = 0;
    for (const bytes of outputs) {
      const output = avroOutputs.decode(bytes);
      const next = asked[answered];
      const own = next && isAnswer(output, next) ? next : null;
      if (own) answered++;
      this.addOutput(output, own);
    }
  }

  private addOutput(output: Output, asked: Withdrawal | null): void {
    switch (output.type) {
      case "Decision":
        return this.addDecision(output, asked);
      case "Rejection":
        if (asked) this.rejected.push({ id: idOf(asked), digest: digestOf(asked) });
        return;
      case "WithdrawalWaiting": {
        if (output.repeat) return;
        const id = idOf(output);
        this.see(id, NOT_A_CHARGE, false);
        if (!this.place.hasQueues) return;
        const names = present(asked).reservations.map(({ account }) => account);
        for (const name of names) this.account(output.ledger, name);
        this.beganWaiting.set(
          id,
          [...new Set(names)].map((name) => keyOf(output.ledger, name)),
        );
        return;
      }
      case "BalancesChanged":
        for (const { account, delta, cleared } of output.balances) {
          const change = this.account(output.ledger, account);
          change.settled += delta;
          change.reserved -= cleared;
          if (cleared > 0n) change.entire = false;
        }
        return;
      case "HoldChanged":
        for (const { account, amount } of output.moved) {
          const change = this.account(output.ledger, account);
          change.reserved += amount;
          change.entire = false;
        }
        if (output.action !== "amend" || output.result !== "done") return;
        for (const { account } of output.reserved)
          this.account(output.ledger, account).entire = false;
    }
  }

  /**
   * The log does not say which reservation a settlement cleared, so any change to what is reserved
   * is taken to end an `all`. If it did not, the scheduler's next refusal marks the account again.
   */
  private addDecision(decision: Decision, asked: Withdrawal | null): void {
    const { ledger, reserved, shortfall, reason } = decision;
    const id = idOf(decision);
    const approved = (decision.original ?? decision).outcome === "SufficientBalance";
    const mayHaveWaited = decision.version !== null;
    this.see(id, asked && !mayHaveWaited ? digestOf(asked) : NOT_A_CHARGE, approved);
    // An expiry can decide a waiting withdrawal in the very step that repeats it.
    if (mayHaveWaited) {
      this.beganWaiting.delete(id);
      this.stoppedWaiting.push(id);
    }
    for (const { account, amount } of reserved) this.account(ledger, account).reserved += amount;
    for (const { account, amount } of reserved.length > 0 && asked ? asked.reservations : []) {
      if (amount === "all") this.account(ledger, account).entire = true;
    }
    if (reason === "entire_balance_reserved" && shortfall && !decision.original) {
      this.account(ledger, shortfall.account).entire = true;
    }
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
    let change = this.accounts.get(key);
    if (!change) {
      change = { settled: 0n, reserved: 0n, entire: null };
      this.accounts.set(key, change);
    }
    return change;
  }
}

function idOf({ ledger, id }: { ledger: string; id: string }): string {
  return keyOf(ledger, id);
}

function withdrawalsIn(input: Buffer): Withdrawal[] {
  const type = input.length > 0 && avroEvents.typeOf(input);
  if (type !== "withdrawal" && type !== "batch") return [];
  const event = avroEvents.decode(input);
  if (event.type === "batch") return withdrawalsOf(event);
  return event.type === "withdrawal" ? [event] : [];
}

function isAnswer(output: Output, asked: Withdrawal): boolean {
  const { type } = output;
  if (type !== "Decision" && type !== "Rejection" && type !== "WithdrawalWaiting") return false;
  return output.id === asked.id && output.ledger === asked.ledger;
}
