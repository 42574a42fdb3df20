// The door between two threads. A view of a larger buffer would be sent with all of it, so bytes are copied first.

import type { Door, DoorListener, InputRecord, Opening } from "@earmark/topics";
import type { DoorNews, ToThread } from "./thread-messages.js";

type Hand = Extract<ToThread, { kind: "hand" }>;

const bufferOf = ({ buffer, byteOffset, length }: Uint8Array): Buffer =>
  Buffer.from(buffer, byteOffset, length);

/** In the scheduler's thread: tells of its door, and gives what to do with a parcel. */
export function lendDoor(door: Door, send: (news: DoorNews) => void): (parcel: Hand) => void {
  const openings = new Map<number, Opening>();
  let turns = 0;
  door.onOpen = (partition, opening) => {
    const turn = ++turns;
    openings.set(turn, opening);
    opening.listeners.add({
      committed: (payload) => send({ kind: "committed", turn, payload: new Uint8Array(payload) }),
      closed() {
        openings.delete(turn);
        // After the word on each parcel that it had.
        setImmediate(send, { kind: "closed", turn });
      },
    });
    send({ kind: "opened", turn, partition });
  };
  return async ({ turn, bytes, records }) => {
    let at = 0;
    const handed = records.map(({ length, ...record }) => {
      at += length;
      return { ...record, value: bufferOf(bytes.subarray(at - length, at)) };
    });
    send({ kind: "taken", turn, isTaken: (await openings.get(turn)?.hand(handed)) ?? false });
  };
}

/** In the callers' thread: opens their door whenever the scheduler's is open. */
export class BorrowedDoor {
  private readonly turns = new Map<number, DoorListener>();
  /** By turn, oldest first. */
  private readonly handing = new Map<number, ((isTaken: boolean) => void)[]>();

  constructor(
    private readonly door: Door,
    private readonly send: (parcel: Hand) => void,
  ) {}

  hear(news: DoorNews): void {
    const { turn } = news;
    switch (news.kind) {
      case "opened":
        this.turns.set(
          turn,
          this.door.open(news.partition, (records) => this.hand(turn, records)),
        );
        return;
      case "taken": {
        const waiting = this.handing.get(turn);
        waiting?.shift()?.(news.isTaken);
        if (waiting?.length === 0) this.handing.delete(turn);
        return;
      }
      case "committed":
        return this.turns.get(turn)?.committed(bufferOf(news.payload));
      case "closed":
        this.turns.get(turn)?.closed();
        this.turns.delete(turn);
    }
  }

  /** The thread is gone. What it did not speak of counts as taken, so that it is never sent twice. */
  close(): void {
    for (const turn of this.turns.keys()) this.hear({ kind: "closed", turn });
    for (const taken of [...this.handing.values()].flat()) taken(true);
  }

  private hand(turn: number, handed: readonly InputRecord[]): Promise<boolean> {
    const bytes = new Uint8Array(handed.reduce((sum, { value }) => sum + value.length, 0));
    let at = 0;
    const records = handed.map(({ origin, key, headers, value }) => {
      bytes.set(value, at);
      at += value.length;
      return { origin, key, headers, length: value.length };
    });
    return new Promise((taken) => {
      this.handing.set(turn, [...(this.handing.get(turn) ?? []), taken]);
      this.send({ kind: "hand", turn, bytes, records });
    });
  }
}
