import { forEachSaved } from "./account-table.js";
import { PACKED_SCOPE } from "./limits/packed-scope.js";
import { type SavedScope, saveScope } from "./limits/saved-limits.js";
import { steadyTime } from "./limits/tally.js";
import type { SavedPiece } from "./saved.js";
import { ByteReader } from "./structures/bytes.js";

/**
 * The same pieces, with `balances` and `limits` in place of packed accounts. They load into the same
 * state, and can be compared: packed ones differ in what they have yet to drop.
 */
export function spelledOut<Other extends { kind: "folder" } = never>(
  pieces: readonly (SavedPiece | Other)[],
): (SavedPiece | Other)[] {
  const scopes = new Map<string, SavedScope[]>();
  let now = 0;
  return pieces.map((piece): SavedPiece | Other => {
    if (piece.kind === "book") now = steadyTime({ steppedMs: 0, ...piece });
    if (piece.kind === "limits")
      return { ...piece, items: piece.items.concat(scopes.get(piece.ledger)?.splice(0) ?? []) };
    if (piece.kind !== "accounts") return piece;
    const { ledger } = piece;
    const accounts: string[] = [];
    const balances: bigint[] = [];
    const limits = scopes.get(ledger) ?? [];
    scopes.set(ledger, limits);
    forEachSaved(piece.packed, (name, settled, { bytes, length }) => {
      if (length > 0) {
        const scope = PACKED_SCOPE.read(new ByteReader(bytes.subarray(0, length), 0));
        limits.push(saveScope(name, scope, now));
      }
      if (settled === 0n) return;
      accounts.push(name);
      balances.push(settled);
    });
    return { kind: "balances", ledger, accounts, balances };
  });
}
