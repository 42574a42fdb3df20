import type { AccountAmount, HoldChanged } from "@earmark/core";
import { type Logger, messageOf } from "@earmark/runtime";
import type { Decided } from "./answers.js";
import type { CommitOptions } from "./commit.js";
import type { CallOptions } from "./pending.js";
import "./disposal.js";
import { ClientError } from "./errors.js";
import type {
  AbortRequest,
  Amendment,
  AmendRequest,
  CommitRequest,
  ReleaseRequest,
} from "./requests.js";

export interface NoteOptions extends CallOptions {
  /** Why, in words for people. It is kept in the log. */
  readonly note?: string | undefined;
}

/** What a guard needs of its client. */
interface HoldCalls {
  commit(request: CommitRequest, options?: CommitOptions): Promise<HoldChanged>;
  amend(request: AmendRequest, options?: CallOptions): Promise<HoldChanged>;
  release(request: ReleaseRequest, options?: CallOptions): Promise<HoldChanged>;
  abort(request: AbortRequest, options?: CallOptions): Promise<HoldChanged>;
}

/** What `reserve` gives when nothing was reserved. `await using` takes it too. */
export class Refusal {
  readonly approved = false;

  constructor(readonly decision: Decided) {}

  async [Symbol.asyncDispose](): Promise<void> {}
}

/** An approved hold. Leaving its scope releases it, unless it was committed or is a repeat. */
export class Hold {
  readonly approved = true;
  readonly ledger: string;
  readonly id: string;
  /**
   * Another call reserved this id first. That caller may still be at work, so this guard releases only
   * when told to.
   */
  readonly repeat: boolean;
  readonly #client: HoldCalls;
  readonly #logger: Logger;
  #known: Pick<HoldChanged, "state" | "reserved" | "expiresAt">;
  /** Of amendments whose outcome is unknown: the final check must cover them too. */
  readonly #accountsInDoubt = new Set<string>();

  constructor(
    client: HoldCalls,
    logger: Logger,
    readonly decision: Decided,
  ) {
    this.#client = client;
    this.#logger = logger;
    this.ledger = decision.ledger;
    this.id = decision.id;
    this.repeat = decision.repeat;
    this.#known = { ...decision, state: decision.state ?? (decision.repeat ? "unknown" : "live") };
  }

  /** As of the last answer that this guard had, like `reserved` and `expiresAt`. */
  get state(): HoldChanged["state"] {
    return this.#known.state;
  }

  get reserved(): readonly AccountAmount[] {
    return this.#known.reserved;
  }

  get expiresAt(): number | null {
    return this.#known.expiresAt;
  }

  /** The final check. Of all the calls for one hold at most one resolves, and only it may pay. */
  commit(options: CommitOptions = {}): Promise<HoldChanged> {
    const held = (this.reserved.length > 0 ? this : this.decision).reserved;
    const accounts = new Set([...held.map(({ account }) => account), ...this.#accountsInDoubt]);
    return this.#learn(this.#client.commit(this.#name, { accounts: [...accounts], ...options }));
  }

  /** Extends, raises or lowers it in one step. If that is refused it throws, and nothing changes. */
  async amend(amendment: Amendment, options?: CallOptions): Promise<HoldChanged> {
    try {
      return await this.#learn(this.#client.amend({ ...amendment, ...this.#name }, options));
    } catch (error) {
      if (error instanceof ClientError && error.code === "outcome_unknown") {
        for (const { account } of amendment.reservations ?? []) this.#accountsInDoubt.add(account);
      }
      throw error;
    }
  }

  /** Lets it live for `holdMs` from now. */
  extend(holdMs: number, options?: CallOptions): Promise<HoldChanged> {
    return this.amend({ holdMs }, options);
  }

  release({ note, ...options }: NoteOptions = {}): Promise<HoldChanged> {
    return this.#learn(this.#client.release({ ...this.#name, note }, options));
  }

  /** States that the money never moved, which frees even a committed hold. */
  abort({ note, ...options }: NoteOptions = {}): Promise<HoldChanged> {
    return this.#learn(this.#client.abort({ ...this.#name, note }, options));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this.repeat || this.state !== "live") return;
    // Throwing would hide the scope's own result, and the hold expires by itself.
    await this.release().catch((error: unknown) => {
      const fields = { ...this.#name, cause: messageOf(error) };
      this.#logger.warn(fields, "could not release a hold; it is left to expire");
    });
  }

  get #name(): { ledger: string; id: string } {
    return { ledger: this.ledger, id: this.id };
  }

  async #learn(call: Promise<HoldChanged>): Promise<HoldChanged> {
    try {
      const change = await call;
      this.#known = change;
      return change;
    } catch (error) {
      if (error instanceof ClientError && error.hold) this.#known = error.hold;
      throw error;
    }
  }
}
