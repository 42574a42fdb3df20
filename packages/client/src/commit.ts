import type { Commit, HoldChanged } from "@earmark/core";
import { abortAfter, backoffMs, messageOf, systemClock, whenAborted } from "@earmark/runtime";
import { questionFrom } from "./answers.js";
import { aborted, CALL_OPTIONS, type Caller, LONGEST_TIMEOUT_MS } from "./caller.js";
import { badOption, ClientError } from "./errors.js";
import { checkNames, checkWhole } from "./options.js";
import type { CallOptions } from "./pending.js";
import type { Amount } from "./requests.js";

/** Reads an account's balance at an outside source, such as a chain or a bank. */
export type BalanceChecker = (
  account: string,
  context: { readonly ledger: string; readonly signal: AbortSignal },
) => Amount | Promise<Amount>;

export interface CommitOptions extends CallOptions {
  /** The lower of its balance and the settled one counts. */
  readonly checker?: BalanceChecker | undefined;
  /** What the checker is asked about. A guard knows its own. */
  readonly accounts?: readonly string[] | undefined;
  /** Tries in all, while the checker fails or its balance falls short. 4 when absent. */
  readonly attempts?: number | undefined;
  /** The first pause between tries; it doubles, up to 5 seconds. 100 when absent. */
  readonly backoffMs?: number | undefined;
  /** For each try of the checker. 5,000 when absent. */
  readonly checkerTimeoutMs?: number | undefined;
  /** After the last try has failed: `refuse` (the default), or `proceed` on what is known. */
  readonly onCheckerFailure?: "refuse" | "proceed" | undefined;
}

const COMMIT_OPTIONS = [
  ...CALL_OPTIONS,
  "checker",
  "accounts",
  "attempts",
  "backoffMs",
  "checkerTimeoutMs",
  "onCheckerFailure",
];
const LONGEST_BACKOFF_MS = 5000;

/** Resolves with the scheduler's last word, granted or not. */
export async function commitHold(
  caller: Caller,
  commit: Commit,
  options: CommitOptions,
): Promise<HoldChanged> {
  const { checker, accounts = [], signal } = checkNames(options, COMMIT_OPTIONS);
  if (!checker) {
    // A checker that is undefined by mistake must not turn the outside check off.
    if (!("checker" in options)) return caller.ask(commit, options);
    badOption("checker must be a function, or be left out");
  }
  if (accounts.length === 0) badOption("with a checker, name the hold's accounts");
  const attempts = checkWhole("attempts", options.attempts ?? 4, 1, 100);
  const firstMs = checkWhole("backoffMs", options.backoffMs ?? 100, 0, LONGEST_BACKOFF_MS);
  const limitMs = options.checkerTimeoutMs ?? 5000;
  checkWhole("checkerTimeoutMs", limitMs, 1, LONGEST_TIMEOUT_MS);

  // Kept across tries: `proceed` must not forget a balance that was seen to be too low.
  const seen = new Map<string, bigint>();
  for (let attempt = 1; ; attempt++) {
    if (signal?.aborted) throw aborted(signal);
    caller.signal.throwIfAborted();
    const failure = await abortAfter(limitMs, `no answer in ${limitMs} ms`, signal, (stop) =>
      readBalances(checker, commit, accounts, seen, stop),
    );
    if (signal?.aborted) throw aborted(signal);
    const isLast = attempt === attempts;
    if (failure && isLast && options.onCheckerFailure !== "proceed") {
      const message = `the balance checker failed ${attempts} times, so nothing was committed: ${messageOf(failure.reason)}`;
      throw new ClientError("checker_failed", message, { cause: failure.reason, event: commit });
    }
    if (!failure || isLast) {
      const balances = [...seen].map(([account, balance]) => ({ account, balance }));
      const event = questionFrom("commit", {
        ...commit,
        balances: [...commit.balances, ...balances],
      });
      const hold = await caller.ask(event, options);
      const isShort = hold.reason === "insufficient_funds" || hold.reason === "overdraft_exceeded";
      if (isLast || !isShort) return hold;
    }
    await systemClock.sleep(backoffMs(attempt - 1, firstMs, LONGEST_BACKOFF_MS), signal);
  }
}

async function readBalances(
  checker: BalanceChecker,
  { ledger, id }: Commit,
  accounts: readonly string[],
  seen: Map<string, bigint>,
  signal: AbortSignal,
): Promise<PromiseRejectedResult | undefined> {
  // A checker need not heed its signal.
  const expired = whenAborted(signal).then(() => Promise.reject(signal.reason));
  const results = await Promise.allSettled(
    accounts.map(async (account) => {
      const read = async (): Promise<Amount> => checker(account, { ledger, signal });
      const balances = [{ account, balance: await Promise.race([read(), expired]) }];
      for (const { balance } of questionFrom("commit", { id, balances }).balances) {
        seen.set(account, balance);
      }
    }),
  );
  return results.find((result) => result.status === "rejected");
}
