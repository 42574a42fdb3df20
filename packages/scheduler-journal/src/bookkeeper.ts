import { createHash, randomInt } from "node:crypto";
import {
  Book,
  type Fact,
  type LedgerEvent,
  type Principal,
  present,
  type RetiredId,
  type SavedPiece,
  type Settings,
  signed,
  type Unreadable,
} from "@earmark/core";
import {
  avroEvents,
  avroOutputs,
  LIMITS,
  type Output,
  type Rejection,
  type RejectionCode,
  type Sender,
} from "@earmark/protocol";
import { keccak_256 as keccak } from "@noble/hashes/sha3";
import { abridge } from "./abridged.js";
import { avroNotes, type ClockNote, type Witness } from "./notes.js";
import { avroStarts, type Start, settingsIn } from "./start.js";
import { fromStored, type InputOrigin, NO_OFFSET, type Step } from "./step.js";

const NO_BYTES = Buffer.alloc(0);

/** Where reading goes on, and the time of the record just before, if there was one. */
export interface Position {
  next: number;
  time: number | null;
}

export interface Folded {
  readonly step: Step;
  readonly event: LedgerEvent | null;
  /** The step's outputs, decoded. */
  readonly outputs: readonly Output[];
}

export interface Arrival {
  readonly offset: number;
  readonly time: number;
  readonly sentBy?: Principal;
}

export type BookkeeperPiece =
  | SavedPiece
  | {
      kind: "folder";
      start: Start | null;
      positions: [string, Position][];
      witness?: Witness | null;
    };

export function createBook(settings?: Settings, holdsRetired = false): Book {
  const digest = (bytes: Uint8Array): Uint8Array => createHash("sha256").update(bytes).digest();
  return new Book(
    { digest, keccak, hashKey: [randomInt(2 ** 32), randomInt(2 ** 32)], holdsRetired },
    settings,
  );
}

/** Turns inputs into steps over one partition's book: for live work, recovery and replay alike. */
export class Bookkeeper {
  readonly book: Book;
  /** The latest turn. */
  start: Start | null = null;
  witness: Witness | null = null;
  /** By store and topic, so that a log can go back to topics that it read before. */
  private positions = new Map<string, Position>();
  private current: Record<InputOrigin, Position> | null = null;

  constructor(
    readonly partition: number,
    /** For a what-if: these prevail over the recorded settings. */
    private readonly overrides: Partial<Settings> = {},
    /** For an index of ids to take them. */
    holdsRetired = false,
  ) {
    this.book = createBook(undefined, holdsRetired);
  }

  position(store: string, topic: string): Position | undefined {
    return this.positions.get(`${store} ${topic}`);
  }

  /** A valid event. `bytes` is the record that it came in. */
  event(origin: InputOrigin, arrival: Arrival, event: LedgerEvent, bytes: Buffer): Folded {
    const input = avroEvents.versionOf(bytes) === null ? avroEvents.encode(event) : bytes;
    const facts = this.book.fold(signed(event, arrival.sentBy), arrival.time);
    this.advance(origin, arrival.offset, arrival.time);
    if (facts.every(isOutput)) return folded(origin, arrival, input, null, event, facts);
    const outputs = facts.map((fact) => {
      if (isOutput(fact)) return fact;
      const { ledger, correlationId } = fact.event;
      const sender = { ledger, correlationId, id: "id" in fact.event ? fact.event.id : null };
      const rejected = event.type === "batch" ? avroEvents.encode(fact.event) : bytes;
      return this.rejection(origin, arrival, sender, fact.code, fact.message, rejected);
    });
    return folded(origin, arrival, input, input === bytes ? null : bytes, event, outputs);
  }

  /** A record that cannot be folded. Its time still passes, and if it may be a settlement, it causes doubt. */
  invalid(
    origin: InputOrigin,
    arrival: Arrival,
    sender: Sender,
    code: RejectionCode,
    message: string,
    bytes: Buffer,
    settlement: Unreadable | null = null,
  ): Folded {
    const outputs = this.passTime(arrival.time, settlement, { code, message });
    const rejection = this.rejection(origin, arrival, sender, code, message, bytes);
    outputs.push({ ...rejection, ...(settlement && { settlement }) });
    this.advance(origin, arrival.offset, arrival.time);
    return folded(origin, arrival, NO_BYTES, null, null, outputs);
  }

  /** Offsets up to this one held no record, as with transaction markers. */
  skip(origin: InputOrigin, offset: number): Folded {
    this.advance(origin, offset, null);
    return folded(origin, { offset, time: this.book.time }, NO_BYTES, null, null, []);
  }

  tick(time: number): Folded {
    return folded("clock", { offset: 0, time }, NO_BYTES, null, null, this.passTime(time));
  }

  noteClock(time: number, note: ClockNote): Folded {
    const { byMs, problem, restamped, witness } = note;
    const outputs = this.book.stepClock(time, byMs, problem).filter(isOutput);
    this.witness = witness;
    if (restamped)
      for (const position of Object.values(present(this.current))) position.time = null;
    return folded("clock", { offset: 0, time }, avroNotes.encode(note), null, null, outputs);
  }

  recall(ids: readonly RetiredId[]): Folded {
    this.book.retired.recall(ids);
    const input = avroNotes.encode({ type: "Recall", ids });
    return folded("clock", { offset: 0, time: this.book.time }, input, null, null, []);
  }

  /** Folds a recorded step's input anew. Whether the same came of it is the caller's to compare. */
  refold(step: Step): Folded {
    const { origin, input } = step;
    if (origin === "start") {
      this.begin(avroStarts.decode(input));
      return folded(origin, step, input, null, null, []);
    }
    if (origin === "clock") {
      if (input.length === 0) return this.tick(step.time);
      const note = avroNotes.decode(input);
      return note.type === "Recall" ? this.recall(note.ids) : this.noteClock(step.time, note);
    }
    if (step.offset < this.currentPosition(origin).next && step.offset !== NO_OFFSET) {
      throw new Error(`offset ${step.offset} of the ${origin} topic was folded before`);
    }
    if (input.length > 0)
      return this.event(origin, step, avroEvents.decode(input), step.original ?? input);
    const last = step.outputs.at(-1);
    const rejection = last && avroOutputs.decode(last);
    if (rejection?.type !== "Rejection") return this.skip(origin, step.offset);
    // What validation said then stands, whatever it would say today.
    this.advance(origin, step.offset, step.time);
    const outputs = [...this.passTime(step.time, rejection.settlement, rejection), rejection];
    return folded(origin, step, NO_BYTES, null, null, outputs);
  }

  save(): BookkeeperPiece[] {
    const { start, witness } = this;
    const positions = structuredClone([...this.positions]);
    return [...this.book.save(), { kind: "folder", start, positions, witness }];
  }

  load(piece: BookkeeperPiece): void {
    if (piece.kind !== "folder") return this.book.load(piece);
    this.positions = new Map(piece.positions);
    this.witness = piece.witness ?? null;
    if (piece.start) this.follow(piece.start);
  }

  private begin(start: Start): void {
    const read = this.position(start.store, start.settlements.topic)?.next ?? 0;
    for (const { topic, next } of [start.withdrawals, start.settlements]) {
      if (this.position(start.store, topic)?.next === next) continue;
      this.positions.set(`${start.store} ${topic}`, { next, time: null });
    }
    this.follow(start);
    if (start.settlements.next > read) this.book.noteLostInput();
  }

  private follow(start: Start): void {
    this.book.settings = { ...settingsIn(start), ...this.overrides };
    this.start = start;
    this.current = {
      withdrawals: present(this.position(start.store, start.withdrawals.topic)),
      settlements: present(this.position(start.store, start.settlements.topic)),
    };
  }

  private currentPosition(origin: InputOrigin): Position {
    if (!this.current) throw new Error("an input comes before any scheduler has started");
    return this.current[origin];
  }

  private advance(origin: InputOrigin, offset: number, time: number | null): void {
    const position = this.currentPosition(origin);
    if (offset === NO_OFFSET) return;
    position.next = offset + 1;
    position.time = time;
  }

  private passTime(
    time: number,
    rejected?: Unreadable | null,
    why?: Pick<Rejection, "code" | "message">,
  ): Output[] {
    const { book } = this;
    if (rejected?.ledger && why?.code === "feed_broken")
      return book.foldBrokenFeed(rejected.ledger, why.message, time).filter(isOutput);
    return (rejected ? book.foldUnreadable(rejected, time) : book.fold(null, time)).filter(
      isOutput,
    );
  }

  private rejection(
    origin: InputOrigin,
    { offset }: Arrival,
    sender: Sender,
    code: RejectionCode,
    message: string,
    bytes: Buffer,
  ): Rejection {
    return {
      type: "Rejection",
      ...sender,
      code,
      message,
      origin: { topic: present(this.start)[origin].topic, partition: this.partition, offset },
      bytes: bytes.subarray(0, LIMITS.rejectedBytes),
      size: bytes.length,
      at: this.book.time,
    };
  }
}

function isOutput(fact: Fact): fact is Fact & Output {
  return fact.type !== "Rejected";
}

function folded(
  origin: Step["origin"],
  { offset, time, sentBy }: Arrival,
  input: Buffer,
  original: Buffer | null,
  event: LedgerEvent | null,
  outputs: readonly Output[],
): Folded {
  const step = { origin, offset, time, input, original, outputs: abridge(event, outputs) };
  return { step: fromStored(sentBy ? { ...step, sentBy } : step), event, outputs };
}

/** The step that opens a scheduler's turn. It is folded like any other once it is durable. */
export function startStep(start: Start, time: number, version?: number): Step {
  return {
    origin: "start",
    offset: 0,
    time,
    input: avroStarts.encode(start, version),
    original: null,
    outputs: [],
  };
}
