import { settlement, withdrawal } from "../support/events.js";

export const ACCOUNTS = ["a", "a\0b", "Zoë 🐝"];

/** Makes the steps of a random history: every kind, aimed at few accounts and recent ids so that they meet. */
export function stepMaker(random, log, policy, hasLimits = false) {
  const pick = (...options) => options[random(options.length)];
  const settled = () => log.book.settledVersion("main") ?? 0;
  const account = () => pick(...ACCOUNTS);
  const sent = [];
  const idOf = (number) => `w\0${number}`;
  /** Mostly recent, at times of long ago, and at times yet to come. */
  const known = () =>
    idOf(random(6) === 0 ? random(sent.length + 1) : Math.max(0, sent.length + 1 - random(10)));
  const isNew = () => log.book.settings.rules >= 2;

  const claims = () =>
    random(12) === 0
      ? { [account()]: "all" }
      : { [account()]: pick(0, 1 + random(40), 1 + random(40)), [account()]: 1 + random(40) };
  const version = () => (random(4) === 0 ? null : Math.max(0, settled() - 1 + random(5)));
  const one = (at = version()) => {
    const more = {
      ...(random(4) === 0 && { holdMs: 1000 * (1 + random(30)) }),
      ...(random(4) === 0 && isNew() && { waitMs: 3000 * random(8) }),
    };
    const made = withdrawal(idOf(sent.length), at, claims(), more);
    if (hasLimits) made.priority = random(3);
    const last = made.reservations.at(-1);
    if (hasLimits && Number(last.amount) > 0 && random(4) === 0) last.atLeast = "1";
    sent.push(made);
    return made;
  };
  const batch = (at) => ({
    type: "batch",
    version: at,
    withdrawals: [0, 1, 2].map(() => (({ type, version, ...item }) => item)(one(at))),
  });

  const deltas = () => ({ [account()]: random(130) - 30, [account()]: random(130) - 30 });
  const rows = (more) => [{ account: account(), balance: String(random(300)), ...more }];
  const paid = () => [{ id: known(), account: account(), amount: String(1 + random(20)) }];
  const covers = () =>
    pick(
      { through: settled() },
      { through: settled() + 1 },
      { ids: [known()] },
      { amounts: paid(), through: settled() + 1 },
    );
  const previous = () => log.book.settledVersion("main");
  const next = (more) =>
    settlement(settled() + pick(1, 1, 2), deltas(), {
      previous: previous(),
      covers: covers(),
      ...more,
    });
  const resync = () => ({
    type: "resync",
    id: `r${log.offset}`,
    version: pick(null, settled(), settled() + 2, Math.max(0, settled() - 1 - random(4))),
    whole: random(3) === 0,
    changes: rows(),
    covers: pick({}, {}, covers()),
  });

  const cap = () => ({
    amount: String(40 + random(80)),
    count: 2 + random(5),
    windowMs: pick(20_000, 150_000),
  });
  const limit = () => ({
    type: "limit",
    id: `l${log.offset}`,
    ...(random(4) === 0 ? { defaults: true } : { account: account() }),
    forMs: pick(null, 4000, 30_000),
    ...pick(
      { overdraft: String(random(200)) },
      { overdraft: "0", forMs: 6000 },
      { caps: [cap(), pick(cap(), { amount: "35" })] },
      { frozen: true, forMs: 3000 },
      { clear: ["caps"] },
    ),
  });

  const events = [
    ...Array(hasLimits ? 4 : 0).fill(limit),
    ...Array(12).fill(() => one()),
    ...Array(4).fill(() => next()),
    ...Array(2).fill(() => ({ type: pick("release", "commit", "abort"), id: known() })),
    () => ({ type: isNew() ? "void" : "release", id: known() }),
    () => batch(version()),
    () => withdrawal(known(), version(), claims()),
    () => sent[random(sent.length)] ?? one(),
    () => sent.at(-1 - random(8)) ?? one(),
    () => next(isNew() && { changes: rows({ revision: random(6) }) }),
    () => pick(next({ covers: null }), next({ version: settled() + 3, previous: settled() + 1 })),
    () => settlement(`s${log.offset}`, deltas(), { covers: { ids: [known()], amounts: paid() } }),
    () => ({
      type: "amend",
      id: known(),
      amendmentId: `m${log.offset}`,
      ...(random(3) === 0
        ? { holdMs: 9000 }
        : { reservations: [{ account: account(), amount: String(1 + random(30)) }] }),
    }),
  ];
  const restart = () => [
    ...log.start({
      ...policy,
      failClosed: random(3) > 0,
      maxWaitMs: pick(0, 0, 6000),
      maxSilenceMs: pick(0, 12_000),
      maxGapMs: pick(0, 5000),
    }),
    ...log.tick(500),
  ];
  const upsets = [
    restart,
    restart,
    () => log.fold(resync()),
    () => log.garble(pick(null, settled() + 1)),
    () => log.stepClock(pick(-86_400_007, 86_400_011, -4321, 2500)),
    () => log.stepClock(pick(-86_400_007, -4321)),
    () => log.tick(9000),
  ];

  return () => {
    if (!isNew() && random(60) === 0) return restart();
    if (log.book.doubts("main").length > 0 && random(8) === 0) return log.fold(resync());
    if (isNew() && random(9) === 0) return pick(...upsets)();
    const event = pick(...events)();
    return random(8) === 0 ? [...log.fold(event), ...log.fold(event, 0)] : log.fold(event);
  };
}
