import { connect } from "earmark";

await using earmark = await connect({ data: "wallet-data" });
await earmark.settle({ id: "deposit-2", changes: [{ account: "bob", delta: 100n }], covers: {} });

async function pay(id: string, amount: bigint): Promise<string> {
  const reservations = [{ account: "bob", amount }];
  await using hold = await earmark.reserve({ id, holdMs: 30_000, reservations });
  if (!hold.approved) return `refused: ${hold.decision.reason}`;

  // If anything up to here throws or returns, the hold is released.
  await hold.commit();
  // Move the money here. Then report that it has moved, which ends the hold.
  const changes = [{ account: "bob", delta: -amount }];
  await earmark.settle({ id: `paid-${id}`, changes, covers: { ids: [id] } });
  return "paid";
}

console.log(await pay("order-2", 70n));
console.log(await pay("order-3", 60n));
