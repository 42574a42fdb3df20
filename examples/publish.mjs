import { connect } from "earmark";

const earmark = await connect({ url: process.argv[2] ?? "http://127.0.0.1:8080" });
await earmark.settle({
  id: "deposit-1",
  changes: [{ account: "alice", delta: 1000n }],
  covers: {},
});

const reservations = [{ account: "alice", amount: 600n }];
const decision = await earmark.withdraw({ id: "order-1", reservations });
console.log(decision.outcome, await earmark.balance("alice"));
await earmark.close();
