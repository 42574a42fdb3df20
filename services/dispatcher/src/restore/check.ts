import { randomBytes } from "node:crypto";
import { present } from "@earmark/core";
import type { Dispatch, DispatchInput, Marks } from "@earmark/dispatcher-core";
import type { InputOffsets, Read } from "@earmark/dispatcher-journal";
import type { Output } from "@earmark/protocol";
import type { WorkerContext } from "../context.js";
import type { Source } from "../follower.js";
import { type Asker, find, hasSeenMore, leaveMark } from "./ask-rail.js";
import { Enquirer } from "./enquirer.js";
import { OldRequests } from "./old-requests.js";

/** The topics' ends are asked for again this often, in case a topic is made anew while we wait. */
const ENDS_EVERY_MS = 5000;

export const newOrigin = (): string => randomBytes(8).toString("hex");

/** Whether the log is a copy that no dispatcher has gone on from. */
export function isFreshCopy({ answers }: Read, importedLength: number | undefined): boolean {
  return importedLength !== undefined && answers.revision <= importedLength;
}

export interface Turn {
  readonly dispatch: Dispatch;
  readonly asker: Asker;
  /** Folds an input. */
  take(input: DispatchInput): void;
  wake(): void;
}

/**
 * One turn's look at whether its journal is older than the world, and what follows if it may be.
 *
 * A scheduler that was restored with it decides again all that the topics hold, our own requests
 * included. So the turn does not act until the scheduler has read as far as the topics went when the turn
 * began. What was approved before that point is early.
 */
export class RestoreCheck {
  private readonly dispatch: Dispatch;
  private readonly enquirer: Enquirer;
  private readonly oldRequests = new OldRequests();
  private ends: { offsets: InputOffsets; at: number } | null = null;
  /** The revision of the scheduler's journal at which it had read that far. */
  private point: number | null = null;
  private inputs: string | null;
  /** Found, and not yet recorded. */
  private sign: string | null = null;
  private isNoticed = false;
  /** Undefined until the rail has had its say, and null if it cannot tell. */
  private hasRailSeenMore: boolean | null | undefined;
  private canRailFind: boolean | undefined;
  /** Set once the restore that is open has left its mark. */
  private marks: Marks | undefined;
  private probing: Promise<void> | null = null;
  private marking: Promise<void> | null = null;

  constructor(
    private readonly context: WorkerContext,
    private readonly turn: Turn,
    place: Read,
  ) {
    this.dispatch = turn.dispatch;
    this.enquirer = new Enquirer(context, turn.dispatch, turn.asker, turn.wake);
    this.inputs = place.inputs;
    if (isFreshCopy(place, context.importedLength)) this.sign = "it is an import or a backup";
    else if (this.dispatch.restore?.isOpen) this.sign = this.dispatch.restore.sign;
  }

  /** Resolves when the rail has answered, or has failed to. Payouts read before that might be taken for early. */
  async begin(): Promise<void> {
    const { context } = this;
    this.ends = { offsets: await context.ends(), at: context.clock.monotonic() };
    await new Promise<void>((tried) => {
      this.probing = this.probe(tried).then(tried);
    });
  }

  /** Before the scheduler's journal is read on. */
  prepare(place: Read): void {
    if (this.sign) this.notice(this.sign);
    this.reach(place);
  }

  reach(place: Read): void {
    const { inputs, offsets, answers } = place;
    if (this.inputs !== null && inputs !== this.inputs)
      this.notice("its scheduler has gone on with other topics");
    this.inputs = inputs;
    if (this.point !== null || inputs !== this.context.inputs || !offsets) return;
    if (isFreshCopy(place, this.context.importedLength)) return;
    const ends = present(this.ends).offsets;
    if (offsets.withdrawals >= ends.withdrawals && offsets.settlements >= ends.settlements)
      this.point = answers.revision;
  }

  see(output: Output): void {
    if (this.point !== null && this.dispatch.restore) this.oldRequests.see(output);
  }

  /** All that is early must be read, whatever room there is, before anything can be said of it. */
  mustRead(revision: number): boolean {
    return (
      this.dispatch.restore?.isOpen === true && revision < (this.point ?? Number.POSITIVE_INFINITY)
    );
  }

  /** An input from the scheduler's journal, as it is to be folded. */
  weigh(input: DispatchInput, { output, step, revision }: Source): DispatchInput {
    if (this.dispatch.isFromLostTime(input))
      this.notice("the topics hold a dispatcher's requests that it has no record of");
    const { restore } = this.dispatch;
    if (!restore || input.type !== "Approved" || output.type !== "Decision") return input;
    const isOld = this.oldRequests.has(output, step, restore);
    const asksRail = restore.isOpen ? this.canRailFind !== false : restore.asksRail;
    return isOld || asksRail || this.mustRead(revision) ? { ...input, unsure: true } : input;
  }

  /** Once the journal is read up to `place`, and its approvals up to `taken`. Says whether the turn may act. */
  async review(place: Read, taken: number): Promise<boolean> {
    const { dispatch, turn } = this;
    if (this.point === null) await this.lookAgain(place);
    if (this.sign) this.notice(this.sign);
    if (this.point === null || this.mustRead(taken)) return false;
    if (!dispatch.isChecked) this.close(place);
    const word = this.enquirer.takeWord();
    if (word) turn.take(word);
    if (this.canRailFind && dispatch.isChecked && this.isSameRail()) this.enquirer.ask();
    return true;
  }

  get isWaiting(): boolean {
    return this.point === null;
  }

  async settled(): Promise<void> {
    await Promise.all([this.probing, this.marking, this.enquirer.settled()]);
  }

  private notice(sign: string): void {
    this.sign = null;
    if (this.isNoticed && this.dispatch.restore?.isOpen) return;
    this.isNoticed = true;
    this.context.logger.warn({ sign }, "this log may be older than what has been paid");
    this.enquirer.awaitStragglers();
    this.turn.take({ type: "Restored", sign });
  }

  private async lookAgain(place: Read): Promise<void> {
    const { context, dispatch } = this;
    // A journal of rules 1 does not say how far its scheduler has read. After a restore, one starts anew and tells.
    if (!place.offsets && !dispatch.restore?.isOpen) this.point = place.answers.revision;
    const { offsets, at } = present(this.ends);
    if (this.point !== null || context.clock.monotonic() < at + ENDS_EVERY_MS) return;
    const now = await context.ends();
    const withdrawals = Math.min(offsets.withdrawals, now.withdrawals);
    const settlements = Math.min(offsets.settlements, now.settlements);
    this.ends = { offsets: { withdrawals, settlements }, at: context.clock.monotonic() };
  }

  private isSameRail(): boolean {
    const { rail, adoptRail } = this.context.options;
    return adoptRail || this.dispatch.restore?.rail === rail.name;
  }

  private async probe(onSetback: () => void): Promise<void> {
    const { asker, dispatch, wake } = this.turn;
    const seen = await hasSeenMore(asker, dispatch.unusedKeys(), dispatch.marks, onSetback);
    if (seen) this.sign ??= "the rail knows a key that it has not used";
    if (seen === null) {
      const message =
        "the rail does not say absent of an unknown key, so it cannot show that a log was restored";
      this.context.logger.warn({}, message);
    }
    this.hasRailSeenMore = seen;
    wake();
    const goesOn = (): boolean => {
      onSetback();
      return true;
    };
    const found = this.context.options.rail.find ? await find(asker, "", [], goesOn) : null;
    if (found !== undefined) this.canRailFind = found !== null;
  }

  private close({ keepsIds = false }: Read): void {
    const { dispatch, turn, canRailFind } = this;
    const { restore } = dispatch;
    if (this.hasRailSeenMore === undefined || (restore && canRailFind === undefined)) return;
    let { marks } = dispatch;
    if (restore?.isOpen && this.hasRailSeenMore !== null) {
      this.marking ??= leaveMark(turn.asker, marks).then((left) => {
        this.marks = left;
        turn.wake();
      });
      if (!this.marks) return;
      marks = this.marks;
    }
    const origin = restore?.isOpen ? newOrigin() : present(dispatch.started).origin;
    // Where ids are forgotten, one that the rail knows may be that of another payout.
    const asksRail = canRailFind === true && keepsIds && this.isSameRail();
    turn.take({ type: "Checked", origin, marks, asksRail });
  }
}
