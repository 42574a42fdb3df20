import type { Running } from "../contenders.js";
import type { Standing } from "../programs/fold.js";
import { figure, median, printNote, printTable, spread } from "../report.js";
import type { Rig } from "../rig.js";
import { Referee } from "../rounds.js";
import { SKEWED } from "../work.js";

type State = Partial<Standing> & Pick<Standing, "shape">;

/** For each state, the microseconds that a decision took in each round. */
async function costsIn(rig: Rig, referee: Referee, kind: string, states: State[]) {
  const { rounds, seed } = rig.options;
  const count = rig.size(100_000, 5000);
  const cases = await Promise.all(
    states.map(async (state) => {
      const fold = rig.program("fold", kind);
      await fold.call("prepare", { reservations: 0, waiting: 0, seed, ...state });
      const running: Running = { processes: {}, run: (load) => fold.call("run", load) };
      return { fold, running, load: { shape: state.shape, count }, costs: [] as number[] };
    }),
  );
  for (let round = -1; round < rounds; round++) {
    for (const { running, load, costs } of round % 2 === 0 ? cases : cases.toReversed()) {
      const { perSecond } = await referee.run(kind, running, load);
      if (round >= 0) costs.push(1e6 / perSecond);
    }
  }
  await Promise.all(cases.map(({ fold }) => fold.stop()));
  return cases.map(({ costs }) => costs);
}

export async function scale(rig: Rig): Promise<void> {
  printNote(
    "The scheduler's own work for a decision: decode, validate, fold and encode, with settlements and without I/O, which would hide any growth. For the first row, accounts are drawn evenly, so that no cache helps. Reservations stand on the accounts in use; the waiting stand on others, while some of the work waits too.",
  );
  const sizes = [rig.size(100_000, 5000), rig.size(1_000_000, 50_000)] as const;
  const usual = { ...SKEWED, accounts: sizes[0] };
  const kinds: Record<string, (size: number) => State> = {
    accounts: (size) => ({ shape: { ...usual, name: `even-${size}`, accounts: size, skew: 1 } }),
    reservations: (size) => ({ shape: usual, reservations: size }),
    waiting: (size) => ({ shape: { ...usual, name: "ahead", isAhead: true }, waiting: size }),
  };
  const referee = new Referee();
  const rows: string[][] = [];
  for (const [kind, stateOf] of Object.entries(kinds)) {
    const [less = [], more = []] = await costsIn(rig, referee, kind, sizes.map(stateOf));
    const ratio = median(more) / median(less);
    const cells = [less, more].flatMap((costs) => [figure(median(costs)), spread(costs)]);
    rows.push([kind, ...cells, figure(ratio)]);
    rig.targets.add(`Cost of a decision at 10 times the ${kind}`, ratio, "≤", 1.5);
  }
  printTable(["µs each", ...sizes.flatMap((size) => [figure(size), "Spread"]), "Ratio"], rows);
  referee.print();
}
