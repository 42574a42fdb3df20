import { TAG_STEP } from "../marks.js";
import { NodeFault, nullIfRefused, type Receipt } from "../node.js";
import type { Hex } from "../options.js";
import { balanceOf, type Call, paymentOf, transferIn } from "../tokens.js";
import { askingAhead } from "./ahead.js";
import type { Ending, Fact } from "./facts.js";
import { type Round, timeAllowed } from "./round.js";
import type { Search, Used } from "./search.js";
import { type Attempt, nameOf } from "./state.js";
import { planIn } from "./transactions.js";

const MOST_FACTS = 400;

/**
 * Records what is final under each nonce, in order. A missing receipt proves nothing, since the node may
 * lag: a transaction of ours is given up only when another is seen in a final block under its nonce.
 */
export async function settle(round: Round, search: Search): Promise<void> {
  const { state, wallet, node, mined, final } = round;
  const facts: Fact[] = [];
  const hasTime = timeAllowed(wallet);
  const attempts = [...state.attempts.values()].filter(({ nonce }) => nonce < mined);
  const receiptFor = askingAhead(attempts, (attempt) => receiptOf(round, attempt));
  const hashes = new Map<number, Hex>();
  const isInChain = async ({ block, blockHash }: Receipt): Promise<boolean> => {
    if (!hashes.has(block)) hashes.set(block, (await node.block(block)).hash);
    return hashes.get(block) === blockHash;
  };
  try {
    for (let { nonce, block } = state.unsettled; nonce < mined; nonce++) {
      if (facts.length >= MOST_FACTS || !hasTime()) return;
      const attempt = state.attempts.get(nonce);
      const receipt = attempt && (await receiptFor(attempt));
      if (!attempt && nonce < wallet.firstNonce) {
        nonce = Math.min(wallet.firstNonce, mined, ...state.attempts.keys()) - 1;
      } else if (receipt && receipt.block > final) {
        return;
      } else if (receipt && (await isInChain(receipt))) {
        facts.push(...(await ofOwn(round, attempt, receipt)));
        block = receipt.block;
      } else {
        const used = await search.find(node, nonce, block, final);
        if (!used || (used.transaction && attempt?.hashes.includes(used.transaction.hash))) return;
        facts.push(...(await ofOther(round, nonce, attempt, used)));
        block = used.block;
      }
      facts.push({ type: "final", nonce, block });
    }
  } finally {
    await round.write(facts);
  }
}

async function receiptOf({ node }: Round, { hashes }: Attempt): Promise<Receipt | null> {
  for (const hash of hashes.toReversed()) {
    const receipt = await node.receipt(hash).catch(nullIfRefused);
    if (receipt) return receipt;
  }
  return null;
}

async function ofOwn(round: Round, { payout, raw }: Attempt, receipt: Receipt): Promise<Fact[]> {
  if (!payout) return [];
  const ending = await endingOf(round, planIn(raw), receipt);
  const type = ending.outcome === "failed" ? "setback" : "ended";
  return [{ type, payout: nameOf(payout), ...ending }];
}

async function ofOther(
  round: Round,
  nonce: number,
  attempt: Attempt | undefined,
  { transaction, block }: Used,
): Promise<Fact[]> {
  const { wallet, marks, node } = round;
  const facts: Fact[] = [];
  const isSealed = transaction !== null && marks.isSealed(transaction);
  const isBlank = transaction?.to === wallet.address && transaction.value === 0n;
  if (attempt?.payout) {
    const other = transaction ? `transaction ${transaction.hash}` : "an authorization";
    const outcome = isBlank && !isSealed ? "cancelled" : "failed";
    const reason = `${other} ${outcome === "cancelled" ? "cancelled it under" : "took"} its nonce ${nonce}`;
    facts.push({ type: "setback", payout: nameOf(attempt.payout), outcome, reason });
  }
  if (!isSealed)
    wallet.logger.warn(
      { nonce, hash: transaction?.hash },
      "someone else has used the wallet's key",
    );
  if (!isSealed || isBlank || !transaction.to || !isPayment(transaction.data)) return facts;

  const { to, value, data, hash, cap } = transaction;
  const receipt = await node.receipt(hash);
  if (receipt?.block !== block) throw new NodeFault(`the node lags: it has no receipt of ${hash}`);
  const ending = await endingOf(round, { to, value, data }, receipt);
  if (ending.outcome === "failed") return facts;
  const tag = String(cap % TAG_STEP);
  return [...facts, { type: "lost", nonce, to, value: String(value), data, tag, ending }];
}

const isPayment = (data: Hex): boolean => /^0x(a9059cbb.{128})?$/.test(data);

/** A receipt does not show what a token returned, so its event is what counts. */
async function endingOf({ wallet, node }: Round, call: Call, receipt: Receipt): Promise<Ending> {
  const { block, logs } = receipt;
  const where = `transaction ${receipt.hash} in block ${block}`;
  if (!receipt.isSuccess) return { outcome: "failed", reason: `${where} reverted` };
  const { asset, to } = paymentOf(call);
  if (asset === "coin" || logs.some((log) => transferIn(log, asset)?.from === wallet.address))
    return { outcome: "paid", reason: where };
  // Either it returned false, or it pays in silence. To take the second for the first would pay for ever.
  const [before, after] = await Promise.all(
    [block - 1, block].map((at) => balanceOf(node, asset, to, at).catch(nullIfRefused)),
  );
  return before !== null && before === after && logs.length === 0
    ? { outcome: "failed", reason: `the token moved nothing in ${where}` }
    : { outcome: "unclear", reason: `the token logged no transfer in ${where}, but may have paid` };
}
