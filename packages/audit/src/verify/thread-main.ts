// The entry of a thread that checks ranges. It opens no store, so it may be ended at any moment.
// Whatever it finds wrong ends it, and the walk then reads that range for itself.
import { parentPort } from "node:worker_threads";
import { present } from "@earmark/core";
import { Chain, genesis, type Head, piecesIn } from "@earmark/journal";
import type { BookkeeperPiece } from "@earmark/scheduler-journal";
import { replayerOf } from "./replayer.js";
import { sealed } from "./seal.js";
import type { Job, Proof, ToThread } from "./thread.js";

/** A snapshot names a shared object briefly, so it may unfold to more values than it has bytes. */
const VALUES_PER_BYTE = 16;

const bufferOf = ({ buffer, byteOffset, length }: Uint8Array): Buffer =>
  Buffer.from(buffer, byteOffset, length);

class RangeCheck {
  private readonly replayer;
  private readonly chain: Chain;
  private pieces: BookkeeperPiece[] = [];
  private snapshotBytes = 0;
  private began = "";
  private decisions = 0;
  private noted: Head | null = null;

  constructor(private readonly job: Job) {
    const { journal, snapshot } = job.range;
    this.replayer = replayerOf(journal, job.journals);
    this.chain = new Chain(
      journal.name,
      snapshot?.head ?? genesis(journal.kind, journal.partition),
    );
  }

  gather(payload: Buffer): void {
    this.snapshotBytes += payload.length;
    for (const piece of piecesIn(payload)) this.pieces.push(piece as BookkeeperPiece);
  }

  /** Before they are loaded, since the walk need not wait for what a forged state would do. */
  sealPieces(): string {
    const most = this.snapshotBytes * VALUES_PER_BYTE;
    ({ seal: this.began, pieces: this.pieces } = sealed(this.chain.head, this.pieces, most));
    return this.began;
  }

  load(): void {
    for (const piece of this.pieces.splice(0)) present(this.replayer.keeper).load(piece);
    if (this.seal() !== this.began) throw new Error("the snapshot loads into another state");
  }

  push(entry: Buffer): void {
    const commit = this.chain.push(entry);
    if (commit) this.decisions += this.replayer.replay(commit);
    if (this.chain.head.revision === this.job.notedLength) this.noted = this.chain.head;
  }

  end(): Proof {
    const { decisions, noted, chain, job } = this;
    if (chain.head.revision !== job.range.to) throw new Error("the range was not read whole");
    const isLast = job.range.to === job.range.journal.length;
    return { head: chain.head, seal: isLast ? null : this.seal(), decisions, noted };
  }

  private seal(): string {
    return sealed(this.chain.head, present(this.replayer.keeper).save()).seal;
  }
}

let check: RangeCheck;

function answer(message: ToThread): unknown {
  switch (message.kind) {
    case "job":
      check = new RangeCheck(message.job);
      return;
    case "pieces":
      return check.gather(bufferOf(message.payload));
    case "seal":
      return check.sealPieces();
    case "load":
      return check.load();
    case "entries":
      for (const entry of message.entries) check.push(bufferOf(entry));
      return;
    case "end":
      return check.end();
  }
}

const port = present(parentPort);
port.on("message", (message: ToThread) => port.postMessage(answer(message)));
