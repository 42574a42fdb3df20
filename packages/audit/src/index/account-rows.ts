import type { Clock } from "@earmark/runtime";
import { type IndexFile, stored, storedJson } from "./file.js";
import { sortKey } from "./sort-key.js";

/*
 * Keeping accounts in four orders would cost a decision a fifth or more again. So the index's writer only notes
 * what has moved, and the notes are sorted in when a list asks, or a gateway has time.
 */

export type Move = [account: string, settled: string, reserved: string];

const MOVES_PER_NOTE = 250;
const BULK_MOVES = 100_000;

export function noteMoves(file: IndexFile, ledger: number, moves: readonly Move[]): void {
  for (let first = 0; first < moves.length; first += MOVES_PER_NOTE) {
    const some = moves.slice(first, first + MOVES_PER_NOTE);
    file.run("INSERT INTO moves VALUES (NULL, ?, ?)", ledger, JSON.stringify(some));
  }
}

export interface Pace {
  readonly clock: Clock;
  /** In small transactions. */
  readonly gentle?: boolean | undefined;
  /** It rests this many times as long as it has worked. */
  readonly restPerWork: number;
  readonly signal: AbortSignal | undefined;
}

/** Sorts in the moves noted so far, unless the signal aborts first. Tells how many may be left. */
export async function sortMoves(file: IndexFile, pace: Pace): Promise<number> {
  const { clock, gentle, restPerWork, signal } = pace;
  const end = (which: string) => file.value<number | null>(`SELECT ${which}(number) FROM moves`);
  const last = end("max") ?? 0;
  const notesLeft = (): number => Math.max(0, last + 1 - (end("min") ?? last + 1));
  while (notesLeft() > 0 && !signal?.aborted) {
    const began = clock.monotonic();
    file.write(() => sortSome(file, gentle ? MOVES_PER_NOTE : BULK_MOVES));
    const restMs = restPerWork * (clock.monotonic() - began);
    await (restMs > 0 ? clock.sleep(restMs, signal) : clock.breathe());
  }
  return notesLeft() * MOVES_PER_NOTE;
}

function sortSome(file: IndexFile, most: number): void {
  type Note = { number: number; ledger: number; moves: string };
  const latest = new Map<string, [ledger: number, move: Move]>();
  for (let count = 0; count < most; ) {
    const note = file.get<Note>("SELECT * FROM moves ORDER BY number LIMIT 1");
    if (!note) break;
    file.run("DELETE FROM moves WHERE number = ?", note.number);
    for (const move of storedJson<Move[]>(note.moves)) {
      latest.set(`${note.ledger} ${move[0]}`, [note.ledger, move]);
      count++;
    }
  }
  for (const [ledger, [account, ...amounts]] of latest.values()) {
    const [has = 0n, holds = 0n] = stored(() => amounts.map(BigInt));
    const [settled, reserved, available] = [has, holds, has - holds].map(sortKey);
    // An index is rewritten whenever its column is set, so `settled` is left alone where it can be.
    const sql = `UPDATE accounts SET reserved = ?, available = ?
      WHERE ledger = ? AND account = ? AND +settled = ?`;
    if (file.run(sql, reserved, available, ledger, account, settled).changes > 0) continue;
    const values = [ledger, account, settled, reserved, available];
    file.run("INSERT OR REPLACE INTO accounts VALUES (?, ?, ?, ?, ?)", ...values);
  }
}
