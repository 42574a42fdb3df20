import { present } from "@earmark/core";
import type { Journal } from "@earmark/journal";
import type { Clock } from "@earmark/runtime";
import { NO_OFFSET } from "@earmark/scheduler-journal";
import {
  type DoorListener,
  decodeCheckpoint,
  type InputRecord,
  type Layout,
} from "@earmark/topics";
import type { Consumer, InputMerge } from "./merge.js";

/** Enough to share a sync among thousands, yet callers read one commit while the next is folded. */
const COMMIT_BYTES = 128 * 1024;

interface Parcel {
  readonly records: readonly InputRecord[];
  readonly taken: (isTaken: boolean) => void;
  next: number;
  /** Of the input topics, as seen after it came. */
  ends: number[] | null;
}

/** The scheduler's side of the door. Each caller hands over one parcel at a time, which bounds them. */
export class Desk {
  private readonly parcels: Parcel[] = [];
  private callers: DoorListener | null = null;
  private isClosed = false;

  constructor(
    private readonly layout: Layout,
    private readonly journal: Journal,
    private readonly inputs: InputMerge,
    private readonly clock: Clock,
  ) {}

  get isOpen(): boolean {
    return this.callers !== null;
  }

  get isEmpty(): boolean {
    return this.parcels.length === 0;
  }

  /**
   * Opens the door once the output topics are views of this very log. Until then an answer could be
   * one that no stream has, or come from a log that has lost what was published.
   */
  async open(): Promise<void> {
    const { door, topics, names } = this.layout;
    if (!door || this.callers) return;
    const { journal } = this;
    const checkpoint = decodeCheckpoint(
      await topics.checkpoint(names.checkpoints, journal.partition),
    );
    if (checkpoint?.view?.log !== journal.logName || !(await journal.contains(checkpoint))) return;
    this.callers = door.open(journal.partition, (records) => this.receive(records));
  }

  /** Hands over the records whose turn has come, and says whether there were any. */
  async take(consumer: Pick<Consumer, "record">): Promise<boolean> {
    const { parcels } = this;
    const { readers } = this.inputs;
    const unproven = parcels.filter(({ ends }) => !ends);
    if (unproven.length > 0) {
      const ends = await Promise.all(readers.map((input) => input.askEnd()));
      for (const parcel of unproven) parcel.ends = ends;
    }
    const isDue = ({ ends }: Parcel): boolean =>
      readers.every(({ taken }, index) => ends && taken >= (ends[index] ?? 0));
    const time = this.clock.now();
    let bytes = 0;
    for (
      let [parcel] = parcels;
      parcel && isDue(parcel) && bytes < COMMIT_BYTES;
      [parcel] = parcels
    ) {
      parcel.taken(true);
      // So that the word leaves now, and its sender's next parcel is made while this one is folded.
      if (parcel.next === 0) await undefined;
      const { origin, key, value, headers } = present(parcel.records[parcel.next]);
      if (++parcel.next === parcel.records.length) parcels.shift();
      bytes += value.length;
      // With one topic for both kinds, every record counts as from `settlements`.
      const from = readers.length === 1 ? "settlements" : origin;
      if (!consumer.record(from, { offset: NO_OFFSET, time, key, value, headers })) break;
    }
    return bytes > 0;
  }

  committed(payload: Buffer): void {
    this.callers?.committed(payload);
  }

  close(): void {
    this.isClosed = true;
    this.callers?.closed();
    for (const { taken } of this.parcels.splice(0)) taken(false);
  }

  private receive(records: readonly InputRecord[]): Promise<boolean> {
    return new Promise((taken) => {
      if (this.isClosed || records.length === 0) return taken(!this.isClosed);
      this.parcels.push({ records, taken, next: 0, ends: null });
      this.inputs.interrupt();
    });
  }
}
