import { type Answer, answerToJson } from "@earmark/client";
import type { WithdrawalWaiting } from "@earmark/core";
import { outputAsOf, outputToJson } from "@earmark/protocol";

/** Gathers what became of a batch's events, in one form of the response. */
export interface Replies {
  answer(index: number, answer: Answer): void;
  waiting(index: number, notice: WithdrawalWaiting): void;
  problem(index: number, problem: object): void;
  /** Those since the last call. */
  take(): string | Buffer;
}

export class LineWriter implements Replies {
  private text = "";

  constructor(private readonly version: number) {}

  answer(index: number, answer: Answer): void {
    this.add({ index, answer: answerToJson(answer, this.version) });
  }

  waiting(index: number, notice: WithdrawalWaiting): void {
    this.add({ index, waiting: outputToJson(outputAsOf(this.version, notice) ?? notice) });
  }

  problem(index: number, problem: object): void {
    this.add({ index, problem });
  }

  take(): string {
    const { text } = this;
    this.text = "";
    return text;
  }

  private add(line: object): void {
    this.text += `${JSON.stringify(line)}\n`;
  }
}

/** Gives the replies that come together as one piece. It holds at most two for each event. */
export class Outbox {
  private hasNews = false;
  private wake: (() => void) | undefined;

  constructor(
    private readonly replies: Replies,
    private left: number,
  ) {}

  added(): void {
    this.hasNews = true;
    this.wake?.();
    this.wake = undefined;
  }

  /** After an event's last reply. */
  ended(): void {
    this.left--;
    this.added();
  }

  async *pieces(): AsyncGenerator<string | Buffer> {
    while (this.left > 0 || this.hasNews) {
      if (!this.hasNews) {
        await new Promise<void>((wake) => {
          this.wake = wake;
        });
      }
      this.hasNews = false;
      yield this.replies.take();
    }
  }
}
