import { settlement, withdrawal } from "./world.js";

/** Makes what can happen to a world, from a seed. Two in three seeds crowd it all into one account, and half have limits. */
export function history(world, seed) {
  const isCrowded = seed % 3 !== 0;
  const hasLimits = seed % 4 >= 2;
  const ledgers = isCrowded ? ["main"] : ["main", "side"];
  const accounts = isCrowded ? ["p"] : ["p", "q", "r"];
  let state = seed * 7919;
  const pick = (below) => {
    state = (state * 48_271) % 2_147_483_647;
    return Math.floor(state / 7) % below;
  };
  const oneOf = (list) => list[pick(list.length)];
  const sometimes = (inEvery, fields) => (pick(inEvery) === 0 ? fields : {});
  const account = () => oneOf(accounts);
  const amount = () => BigInt(1 + pick(40));
  const counts = Object.fromEntries(ledgers.map((ledger) => [ledger, 0]));
  let names = 0;
  const confined = ["x", "y"].map((name) => ({ name, ownOnly: true }));
  const sender = () => oneOf([undefined, undefined, { name: "x", ownOnly: false }, ...confined]);

  const newId = (ledger) => `w${++counts[ledger]}`;
  /** Mostly one that is reserved; or one that was used lately, or is about to be. */
  function someId(ledger) {
    const all = Array.from({ length: counts[ledger] }, (_, n) => `w${n + 1}`);
    const live = all.filter((id) =>
      /live|reserved|committed/.test(world.book.standing(ledger, id)),
    );
    return live.length > 0 && pick(3) ? oneOf(live) : `w${counts[ledger] + 1 - pick(5)}`;
  }
  const id = (ledger) => (pick(5) ? newId(ledger) : someId(ledger));
  const settled = (ledger) => world.book.settledVersion(ledger) ?? 0;
  const version = (ledger) => Math.max(1, settled(ledger) + pick(4) - 1);
  const balances = () => ({ [account()]: amount() * 9n, [account()]: amount() * 9n });

  function item(ledger) {
    const amounts = { [account()]: pick(3) ? amount() : "all" };
    if (pick(5) === 0) amounts[account()] = amount() * 4n;
    const more = { ...sometimes(2, { holdMs: 60_000 * (1 + pick(4)) }) };
    const { type, ...fields } = withdrawal(id(ledger), amounts, more);
    const [claim] = fields.reservations;
    if (hasLimits && claim.amount !== "all" && pick(4) === 0) claim.atLeast = 1n;
    const priority = hasLimits ? pick(3) : undefined;
    return { ...fields, priority, ...sometimes(4, { waitMs: 60_000 * pick(3) }) };
  }

  const covers = (ledger) => ({
    ...sometimes(2, { through: Math.max(1, settled(ledger) + pick(2)) }),
    ...sometimes(3, { ids: [someId(ledger)] }),
    ...sometimes(2, {
      amounts: [{ id: someId(ledger), account: account(), amount: BigInt(1 + pick(9)) }],
    }),
  });
  const about = (ledger) => ({ id: someId(ledger) });

  /** No window ends near a whole minute, where a real millisecond could decide. */
  function cap() {
    const windowMs = oneOf([90_000, 270_000]);
    const size = amount() * 6n;
    return oneOf([
      { amount: size, windowMs },
      { amount: size, count: 2 + pick(8), windowMs },
      { amount: size },
    ]);
  }

  /** For each kind of event, how often it comes, and its fields. */
  const events = {
    withdrawal: [
      8,
      (ledger) => ({ ...item(ledger), ...sometimes(2, { version: version(ledger) }) }),
    ],
    batch: [
      1,
      (ledger) => ({ version: version(ledger), withdrawals: [item(ledger), item(ledger)] }),
    ],
    settlement: [
      6,
      (ledger) => {
        const { through, ...named } = covers(ledger);
        if (pick(3) === 0) {
          const changes = [{ account: account(), delta: amount() * 3n - 30n }];
          return { id: `s${++names}`, changes, covers: named };
        }
        // Now and then one that replaces the last, or leaves a gap.
        const next = Math.max(1, settled(ledger) + (pick(12) ? 1 : 2 * pick(2)));
        return settlement(next, balances(), { covers: { ...named, through: through && next } });
      },
    ],
    resync: [
      2,
      (ledger) => {
        const { version: at, changes } = settlement(version(ledger), balances());
        const { through, ...named } = covers(ledger);
        const fields = { version: at, changes, covers: { ...named, through: through && at } };
        return { id: `s${++names}`, whole: pick(3) === 0, ...fields };
      },
    ],
    release: [1, about],
    void: [1, about],
    commit: [1, about],
    abort: [1, about],
    // These histories have no payouts. The contract has a test of one that comes back.
    return: [0, about],
    amend: [
      3,
      (ledger) => ({
        ...about(ledger),
        amendmentId: `a${++names}`,
        ...(pick(3)
          ? { reservations: [{ account: account(), amount: amount() }] }
          : { holdMs: 1e5 }),
      }),
    ],
    inquiry: [1, () => ({ account: account() })],
    limit: [
      hasLimits ? 3 : 0,
      () => ({
        id: `l${++names}`,
        ...(pick(3) ? { account: account() } : { defaults: true }),
        ...oneOf([
          { overdraft: amount() * BigInt(pick(9)) },
          { caps: [cap()] },
          { caps: [cap(), cap()] },
          { frozen: pick(2) === 0, forMs: 30_000 },
          { clear: ["overdraft", "caps", "frozen"] },
        ]),
        ...sometimes(4, { forMs: 90_000 }),
      }),
    ],
  };
  const kinds = Object.entries(events).flatMap(([type, [often]]) => Array(often).fill(type));

  return {
    hasLimits,
    ledgers,
    pairs: ledgers.flatMap((ledger) => accounts.map((name) => [ledger, name])),
    pick,
    oneOf,
    account,
    amount,
    id,
    sender,
    kinds: Object.keys(events),
    event() {
      const [ledger, drawn] = [oneOf(ledgers), oneOf(kinds)];
      const type = world.book.doubts(ledger).length > 0 && pick(4) === 0 ? "resync" : drawn;
      return { ...events[type][1](ledger), type, ledger, sentBy: sender() };
    },
    /** What reaches the log with no event. Gives the outputs. */
    async mishap() {
      const day = 86_400_000;
      return oneOf([
        () => world.pass(60_000),
        () => world.pass(60_000),
        () => world.pass(120_000),
        () => world.stepClock(oneOf([day, -day])),
        () => world.garble(oneOf(["", ...ledgers])).then(() => world.decide()),
        () =>
          world.restart({
            failClosed: pick(3) > 0,
            scheduler: pick(3) ? "eager" : "naive",
            maxGapMs: oneOf([0, 60_000]),
            maxWaitMs: oneOf([0, 120_000]),
          }),
      ])();
    },
  };
}
