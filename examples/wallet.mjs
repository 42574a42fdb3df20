import { connect } from "earmark";
import pg from "pg";

const [id, account, amount] = process.argv.slice(2);
const earmark = await connect({ url: `http://127.0.0.1:${process.env.EARMARK_PORT}` });
const db = new pg.Client(process.env.DB);
await db.connect();

const { outcome, reason } = await earmark.withdraw({ id, reservations: [{ account, amount }] });
if (outcome === "SufficientBalance") {
  await db.query("BEGIN");
  const mark = await db.query("INSERT INTO paid VALUES ($1) ON CONFLICT DO NOTHING", [id]);
  const isFirst = mark.rowCount === 1;
  if (isFirst)
    await db.query("UPDATE wallets SET cents = cents - $1 WHERE owner = $2", [amount, account]);
  await db.query("COMMIT");
  console.log(id, isFirst ? "paid" : "paid before");
} else console.log(id, "refused:", reason);

await Promise.all([earmark.close(), db.end()]);
