// Compiled and run against the installed package, outside the checkout.
import { ClientError, connect, type Decided, type Earmark, toJson } from "earmark";

await using earmark: Earmark = await connect({ data: "consumer-data" });
await earmark.settle({ id: "s", changes: [{ account: "a", delta: 2n ** 64n }], covers: {} });
const reservations = [{ account: "a", amount: 1n }];
{
  await using hold = await earmark.reserve({ id: "h", holdMs: 600_000, reservations });
  if (hold.approved) await hold.extend(700_000);
}
const decision: Decided = await earmark.withdraw({ id: "w", reservations });
const available: bigint = (await earmark.balance("a")).available;
const conflict = await earmark
  .withdraw({ id: "h", reservations })
  .catch((error: unknown) => error instanceof ClientError && error.code === "id_conflict");
console.log(toJson(decision).outcome, available, conflict);

// Each of these would pass if the declarations had decayed to `any`.
export async function misuses(): Promise<void> {
  // @ts-expect-error: a settlement states what it covers.
  await earmark.settle({ id: "s" });
  // @ts-expect-error: a version needs its previous.
  await earmark.settle({ version: 2, covers: {} });
  // @ts-expect-error: a refusal cannot be committed.
  await (await earmark.reserve({ id: "h", holdMs: 1, reservations })).commit();
  // @ts-expect-error: no such outcome.
  if (decision.outcome === "Approved") return;
  // @ts-expect-error: no such option.
  await connect({ uri: "" });
}
