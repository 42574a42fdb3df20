import type { Check, Subject } from "./check.js";
import { isAlive, isSameRole, type Pulse, type Role, type Troubles } from "./roll.js";
import type { Problem } from "./views.js";
import { ageText, named } from "./words.js";

type Copy = Troubles & { readonly host: string };

const WITHOUT: Record<Role["service"], [loss: string, command: string]> = {
  scheduler: ["nothing is decided", "earmark scheduler or earmark serve"],
  projector: ["the output topics are not kept up", "earmark projector or earmark serve"],
  dispatcher: ["no payout is sent or settled", "earmark dispatcher"],
  follower: ["its balances fall behind", "its earmark follow"],
};

function absence(role: Role, last: Pulse | undefined, now: number): Problem {
  const { service, ledger } = role;
  const [loss, command] = WITHOUT[service];
  const ago = last && ageText(Math.abs(now - last.at));
  const fate = last?.stopped
    ? `stopped ${ago} ago`
    : `${last && last.at > now ? "has a clock that is ahead by" : "has been silent for"} ${ago}`;
  const heard = last ? ` The last one, on ${named(last.host)}, ${fate}.` : "";
  const retire = `earmark retire ${service}${ledger === null ? "" : ` --ledger ${named(ledger)}`}`;
  const otherwise = service === "scheduler" ? "" : `. If none is needed any more, run ${retire}`;
  const message = `no ${service} is running, so ${loss}.${heard} Start ${command}${otherwise}`;
  return { code: `no_${service}`, ledger, message };
}

/** Each role of a service that is expected or alive must have a living copy, and none may be stuck. */
async function callRoll(
  { roll, clock, isServing }: Subject,
  service: Role["service"],
  more: (copies: Copy[], ledger: string | null) => Problem[] = () => [],
): Promise<{ problems: Problem[]; isKnown: boolean }> {
  const { expected, pulses } = await roll();
  const now = clock.now();
  const living = pulses.filter((pulse) => isAlive(pulse, now));
  const needed: Role[] = isServing ? [{ service: "scheduler", ledger: null }] : [];
  const known = [...needed, ...expected, ...living.flatMap(({ roles }) => roles)];
  const roles = new Map(
    known.flatMap((each) => (each.service === service ? [[each.ledger, each]] : [])),
  );
  const problems = [...roles.values()].flatMap((role): Problem[] => {
    const { ledger } = role;
    const copiesIn = ({ roles, host }: Pulse): Copy[] =>
      roles.filter((each) => isSameRole(each, role)).map(({ troubles }) => ({ ...troubles, host }));
    const copies = living.flatMap(copiesIn);
    const last = pulses.find((pulse) => copiesIn(pulse).length > 0);
    if (copies.length === 0) return [absence(role, last, now)];
    const stuck = copies.find(({ unready }) => unready);
    if (!stuck) return more(copies, ledger);
    const message = `the ${service} on ${named(stuck.host)} cannot do its work: ${stuck.unready?.replace(/\.$/, "")}. Mend that, and it goes on by itself; its log has more`;
    return [{ code: "not_ready", ledger, message }];
  });
  return { problems, isKnown: roles.size > 0 };
}

export const scheduler: Check = {
  name: "scheduler",
  claim: "a scheduler is running",
  async run(subject) {
    const { problems, isKnown } = await callRoll(subject, "scheduler");
    const unknown = "none has run on this log as a service, and earmark run needs none";
    return { problems, unchecked: isKnown ? undefined : unknown };
  },
};

export const projector: Check = {
  name: "projector",
  claim: "no projector is missing",
  run: (subject) => callRoll(subject, "projector"),
};

export const rail: Check = {
  name: "rail",
  claim: "no dispatcher is missing, and no rail is down or paused",
  async run(subject) {
    const { problems, isKnown } = await callRoll(subject, "dispatcher", (copies) => {
      const copy = copies.find((each) => each.rail);
      if (!copy) return [];
      const message = `the rail does not answer the dispatcher on ${named(copy.host)}, or holds it off, so payouts wait. Check the rail and --rail; they go on by themselves`;
      return [{ code: "rail_down", ledger: null, message }];
    });
    // A retired dispatcher never tells that a pause has ended.
    for (const { ledger, cause, message: why } of isKnown ? (await subject.survey()).pauses : []) {
      const message = `payouts are paused (${cause}): ${why.replace(/\.$/, "")}. Mend that at the rail, and they go on by themselves`;
      problems.push({ code: "rail_paused", ledger, message });
    }
    return { problems };
  },
};

export const followers: Check = {
  name: "followers",
  claim: "no follower is missing, or behind its source",
  run: (subject) =>
    callRoll(subject, "follower", (copies, ledger) => {
      if (copies.every(({ idle }) => idle)) {
        const message = `its followers all stand by, and none reads the source. Check the source, and whether a stuck copy still has its turn`;
        return [{ code: "no_follower", ledger, message }];
      }
      const slow = copies.find(({ behind }) => behind);
      if (!slow) return [];
      const message = `the follower on ${named(slow.host)} is ${slow.behind} behind its source. Check the scheduler, and look for a very large transaction`;
      return [{ code: "follower_behind", ledger, message }];
    }),
};
