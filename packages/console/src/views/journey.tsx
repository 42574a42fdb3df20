import { Icon, type IconName } from "../parts/icon.js";
import { Card } from "../parts/layout.js";
import { Time } from "../parts/text.js";
import type { Explanation } from "../shapes.js";
import { type Milestone, milestonesOf } from "./milestones.js";

const LOOKS: Record<Milestone["state"], readonly [tone: string, icon: IconName | null]> = {
  done: ["good", "check"],
  underway: ["good", "send"],
  ahead: ["plain", null],
  failed: ["bad", "cross"],
  doubtful: ["wait", "alarms"],
};

/** A payout's way from its approval to its end. */
export function Journey({ explanation }: { explanation: Explanation }) {
  const milestones = milestonesOf(explanation);
  if (milestones.length === 0) return null;
  const { payout } = explanation;
  const cause = payout.findLast(({ stage }) => stage === "releasing" || stage === "charged");
  // The story has the same steps, with amounts in the ledger's units.
  const told = explanation.story.filter(({ kind }) => kind === "payout");
  const latest =
    told.at(cause ? payout.indexOf(cause) : -1)?.text ?? "No dispatcher has taken it up.";
  return (
    <Card title="The payout's way">
      <ol class="journey">
        {milestones.map(({ label, state, at, note }) => {
          const [tone, icon] = LOOKS[state];
          return (
            <li
              key={label}
              class={`${tone} ${state}`}
              aria-current={state === "underway" && "step"}
            >
              <span class="disc">{icon && <Icon name={icon} />}</span>
              <strong>{label}</strong>
              <small>
                {at && <Time at={at} />}
                {note && `, ${note}`}
              </small>
            </li>
          );
        })}
      </ol>
      {milestones.at(-1)?.state !== "done" && <p>{latest}</p>}
    </Card>
  );
}
