import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { connect } from "earmark";

const earmark = await connect({ url: process.argv[2] ?? "http://127.0.0.1:8080" });
const from = existsSync("position.txt") ? readFileSync("position.txt", "utf8") : "start";

// Without `follow: false`, it waits for more.
for await (const decision of earmark.decisions({ from, follow: false })) {
  console.log(decision.sequence, decision.id, decision.outcome);
  writeFileSync("position.txt", decision.position);
}
await earmark.close();
