import { useEffect, useState } from "preact/hooks";
import { counted, grouped, inWords, sentence } from "../format.js";
import { href, type Query } from "../route.js";
import type { Problem, ProblemCode, Status } from "../shapes.js";
import type { Resource } from "../use-audit.js";
import type { Tone } from "./badge.js";
import { Icon, type IconName } from "./icon.js";
import { Prose } from "./prose.js";
import { Time } from "./text.js";

/** The gateway may take 12 s over a judgement, and is asked 2 s after the last. */
const STALE_MS = 16_000;
const MOST_OPEN = 3;

/** Where the console shows more of a ledger's problem. */
const VIEWS: Partial<Record<ProblemCode, [view: string, query?: Query]>> = {
  ledger_in_doubt: ["alarms"],
  feed_gap: ["parked"],
  bundle_unknown: ["bundles", { state: "unknown" }],
  payouts_unsure: ["payouts", { state: "unsure" }],
  rail_paused: ["payouts", { state: "pooled" }],
  old_commit: ["holds", { state: "committed" }],
  old_wait: ["waiting"],
};

function Problems({ problems }: { problems: readonly Problem[] }) {
  return (
    <ul class="problems">
      {problems.map(({ code, ledger, message }, index) => {
        const [view, query] = VIEWS[code] ?? ["live"];
        return (
          <li key={index} data-code={code}>
            <strong title={code}>{inWords(code)}</strong>
            {ledger !== null && (
              <a href={href(view, { ledger, ...query })}>
                <bdi>{ledger}</bdi>
              </a>
            )}
            <span>
              <Prose text={`${sentence(message).replace(/\.$/, "")}.`} />
            </span>
          </li>
        );
      })}
    </ul>
  );
}

function Checks({ checked, unchecked }: Status) {
  return (
    <ul class="checks">
      {checked.map(({ check, claim, holds }) => (
        <li key={check} class={holds ? "good" : "bad"}>
          <Icon name={holds ? "check" : "cross"} />
          <span>{holds ? sentence(claim) : `Not so: ${claim}`}</span>
        </li>
      ))}
      {unchecked.map(({ check, reason }) => (
        <li key={check} class="plain">
          <Icon name="unknown" />
          <span>
            {sentence(check)} not checked: {reason}
          </span>
        </li>
      ))}
    </ul>
  );
}

/** The judgement while it is fresh. Else why there is none, or null before the first. */
export function useFresh({ value, problem, receivedAt }: Resource<Status>): Status | string | null {
  const [, wake] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => wake(Date.now()), 1000);
    return () => clearInterval(timer);
  }, []);
  if (problem) return sentence(problem.message);
  if (!value || Date.now() - (receivedAt ?? 0) < STALE_MS) return value;
  return "The last check is too old, and the next has not answered.";
}

/** The gateway never checks the log's entries, so that alone does not keep it from green. */
export const gapsIn = ({ unchecked }: Status): number =>
  unchecked.filter(({ check }) => check !== "entries").length;

function verdictOf(status: Status | string | null): [Tone, IconName, string] {
  if (status === null) return ["plain", "waiting", "Checking whether all is well"];
  if (typeof status === "string") return ["wait", "unknown", `Health is unknown. ${status}`];
  if (!status.ok)
    return ["bad", "alarms", counted(status.problems.length + status.omitted, "problem")];
  if (gapsIn(status) === 0) return ["good", "check", "All is well"];
  return ["wait", "unknown", `No problem found, but ${counted(gapsIn(status), "check")} not made`];
}

/** Above every view. It is green only while every check has just been made, and has passed. */
export function Health({ resource }: { resource: Resource<Status> }) {
  const fresh = useFresh(resource);
  const [tone, icon, verdict] = verdictOf(fresh);
  const status = typeof fresh === "string" ? null : fresh;
  const more = status ? status.problems.length + status.omitted - MOST_OPEN : 0;
  const [isOpen, setOpen] = useState(false);
  return (
    <section class={`health ${tone}`} aria-label="Health">
      <div>
        <header>
          <Icon name={icon} />
          <strong role="status">{verdict}</strong>
          {status && (
            <>
              <span class="when">
                <span>Checked </span>at <Time at={status.at} />
              </span>
              <button type="button" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
                {more > 0 ? `${grouped(more)} more, and the checks` : "The checks"}
              </button>
            </>
          )}
        </header>
        {status && !status.ok && (
          <Problems problems={status.problems.slice(0, isOpen ? undefined : MOST_OPEN)} />
        )}
        {status && isOpen && <Checks {...status} />}
      </div>
    </section>
  );
}
