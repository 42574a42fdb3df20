import {
  abort,
  amend,
  commit,
  hold,
  limit,
  release,
  settle,
  withdraw,
} from "../../core/test/support.js";

/** Events of every kind that has an id. Some are old ones again, as they were or changed. */
export function* history(seed, length) {
  let state = seed;
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const pick = (list) => list[below(list.length)];
  const [sent, ids, queued] = [[], ["w"], []];
  let [count, version] = [0, 0];
  const amount = () => ({ [`a${below(3)}`]: BigInt(1 + below(9)) });
  const named = (prefix) => ids[ids.push(`${prefix}${count}`) - 1];
  const someId = () => (below(40) ? ids.at(-1 - below(Math.min(ids.length, 8))) : pick(ids));
  const covers = () => ({ through: version, ids: [someId()] });
  const next = (more) =>
    settle(version + 1, amount(), { previous: version++ || null, covers: covers(), ...more });
  const inParts = (event) =>
    [1, 0].map((index) => ({
      ...event,
      part: { index, count: 2 },
      covers: { ...event.covers, ids: [someId()] },
    }));

  const fresh = [
    () => withdraw(named("w"), null, amount()),
    () => withdraw(named("w"), version + 1 + below(2), amount()),
    () => {
      const id = named("h");
      const amendments = Array.from({ length: below(8) }, (_, at) => amend(id, `m${at}`, amount()));
      return [hold(id, amount(), 1 + below(50)), ...amendments];
    },
    () => limit(`l${count}`, `a${below(3)}`, { overdraft: BigInt(below(9)) }),
    () => pick([release, commit, abort])(someId()),
    () => ({ ...release(below(2) ? someId() : named("late")), type: pick(["void", "release"]) }),
    () => ({
      type: "batch",
      ledger: "main",
      version: null,
      correlationId: null,
      withdrawals: [someId(), named("b")].map((id) => withdraw(id, null, amount())),
    }),
    () => settle(`s${count}`, amount(), { covers: { ids: [someId()] } }),
    () => {
      const form = below(10);
      if (form === 0) return inParts(next());
      if (form === 1) return [next(), next({ id: `s${below(count)}` })].reverse();
      return next(form === 2 ? { id: `v${count}` } : {});
    },
  ];
  const again = () => {
    const event = pick(sent);
    if (below(8)) return event;
    if (event.type === "limit") return { ...event, frozen: false };
    return event.changes ? { ...event, changes: [] } : { ...event, holdMs: 7 };
  };
  const resync = () => ({
    ...settle(`r${count}`, { a0: { balance: 500n }, a1: { balance: 500n }, a2: { balance: 9n } }),
    type: "resync",
    version,
    whole: false,
  });

  for (; count < length; count++) {
    if (queued.length === 0 && count > 0 && below(30) === 0) yield again();
    else {
      if (queued.length === 0) queued.push(...[below(40) ? pick(fresh)() : resync()].flat());
      sent.push(queued[0]);
      yield queued.shift();
    }
  }
}
