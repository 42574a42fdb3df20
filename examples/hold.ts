import { connect } from "earmark";

await using earmark = await connect({ data: "wallet-data", settings: { failClosed: true } });
await earmark.settle({ id: "deposit-2", changes: [{ account: "bob", delta: 100n }], covers: {} });

async function pay(id: string, amount: bigint): Promise<string> {
  const reservations = [{ account: "bob", amount }];
  await using hold = await earmark.reserve({ id, holdMs: 30_000, reservations });
  // On a retry, `state` says what became of the first hold.
  const { state, reason } = hold.decision;
  if (state === "settled") return "paid before";
  if (state === "committed") return "perhaps paid; ask the rail";
  if (!hold.approved) return `refused: ${state ?? reason}`;

  // If anything up to here throws or returns, the hold is released.
  await hold.commit();
  // Move the money here. Then report that it has moved, which ends the hold.
  const changes = [{ account: "bob", delta: -amount }];
  await earmark.settle({ id: `paid-${id}`, changes, covers: { ids: [id] } });
  return "paid";
}

console.log(await pay("order-2", 70n));
console.log(await pay("order-3", 60n));
