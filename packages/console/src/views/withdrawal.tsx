import { duration, grouped, sentence } from "../format.js";
import { Badge, STATUSES, statusOf, type Tone } from "../parts/badge.js";
import { Icon, type IconName } from "../parts/icon.js";
import { Card, Empty, Heading, Loaded } from "../parts/layout.js";
import { Prose } from "../parts/prose.js";
import { Time } from "../parts/text.js";
import { Rejections } from "../parts/trouble.js";
import { href, numberIn } from "../route.js";
import type { Explanation, StoryLine } from "../shapes.js";
import { useAudit } from "../use-audit.js";
import { Journey } from "./journey.js";
import { RequestCard } from "./request.js";
import { SituationCard } from "./situation.js";
import type { ViewProps } from "./view.js";

type Mark = { readonly tone: Tone; readonly icon: IconName };

const MARKS: Record<Exclude<StoryLine["kind"], "decision">, Mark> = {
  request: { tone: "plain", icon: "inbox" },
  waiting: { tone: "wait", icon: "waiting" },
  hold: { tone: "wait", icon: "lock" },
  cleared: { tone: "good", icon: "check" },
  payout: { tone: "plain", icon: "send" },
  repeat: { tone: "plain", icon: "repeat" },
  alarm: { tone: "bad", icon: "alarms" },
  rejection: { tone: "bad", icon: "rejections" },
  resync: { tone: "plain", icon: "repeat" },
  doubt: { tone: "wait", icon: "alarms" },
  clock: { tone: "wait", icon: "waiting" },
};

/** The details of these are the figures on the cards beside the story. */
const ON_CARDS: readonly StoryLine["kind"][] = ["request", "waiting", "decision"];

function Story({ explanation: { story, status } }: { explanation: Explanation }) {
  const start = Date.parse(story[0]?.at ?? "");
  return (
    <ol class="story">
      {story.map(({ at, kind, text, details }, index) => {
        const { tone, icon } = kind === "decision" ? STATUSES[status] : MARKS[kind];
        return (
          <li key={index} data-kind={kind}>
            <span class={`disc ${tone}`}>
              <Icon name={icon} />
            </span>
            <div>
              {/* A rail's words come unquoted, and must stay as they are. */}
              <p>{kind === "payout" ? text : <Prose text={text} />}</p>
              {(ON_CARDS.includes(kind) ? [] : details).map((detail, place) => (
                <p key={place} class="faint">
                  <Prose text={detail} />
                </p>
              ))}
            </div>
            {index === 0 || Date.parse(at) < start ? (
              <Time at={at} />
            ) : (
              <time dateTime={at} title={at}>
                {Date.parse(at) > start ? `+${duration(Date.parse(at) - start)}` : "at once"}
              </time>
            )}
          </li>
        );
      })}
    </ol>
  );
}

function Explained({ explanation }: { explanation: Explanation }) {
  const { ledger, id, status, summary, waited, met, rejections, otherUses } = explanation;
  const reason = explanation.decision?.reason;
  // The request goes in whichever column has room.
  const isLong = explanation.story.length > 6;
  // The payout's own card tells this.
  const news = explanation.story.findLast(({ kind }) => kind === "payout")?.text ?? "";
  return (
    <div class="stack">
      <div class={`verdict ${STATUSES[status].tone}`}>
        <Badge status={status} />
        <p>
          <Prose
            text={summary.endsWith(news) ? summary.slice(0, summary.length - news.length) : summary}
          />
        </p>
      </div>
      <Journey explanation={explanation} />
      <div class="columns even">
        <div class="stack">
          <Card title="What happened">
            <Story explanation={explanation} />
          </Card>
          {!isLong && <RequestCard explanation={explanation} />}
          {rejections.length > 0 && (
            <Card title="Rejected under this id">
              <Rejections rejections={rejections} />
            </Card>
          )}
        </div>
        <div class="stack">
          {met && (
            <SituationCard
              title={status === "waiting" ? "What it meets now" : "What it met"}
              ledger={ledger}
              situation={met}
              isBlameless={reason === "released" || reason === "wait_expired"}
            />
          )}

          {isLong && <RequestCard explanation={explanation} />}
          {waited && <SituationCard title="Why it waited" ledger={ledger} situation={waited} />}
          {otherUses.length > 0 && (
            <Card title="Other uses of this id">
              <ul class="found">
                {otherUses.map(({ sequence, outcome, decidedAt }) => (
                  <li key={sequence}>
                    <a href={href("withdrawal", { ledger, id, sequence })}>
                      Decision {grouped(sequence)}, <Time at={decidedAt} />
                    </a>
                    <Badge status={statusOf(outcome)} />
                  </li>
                ))}
              </ul>
            </Card>
          )}
        </div>
      </div>
    </div>
  );
}

export function WithdrawalView({ route, ledger, summary }: ViewProps) {
  const id = route.query.get("id") ?? "";
  const answer = useAudit("explain", {
    ledger,
    id,
    sequence: numberIn(route, "sequence"),
    decimals: summary?.decimals,
  });
  return (
    <>
      <Heading kind={answer.value?.request?.payout ? "Payout" : "Withdrawal"} title={id} />
      {answer.problem?.status === 404 && !answer.value ? (
        <Empty icon="search" title="No such withdrawal">
          <Prose text={sentence(answer.problem.message)} />. If it arrives, it will appear here.
        </Empty>
      ) : (
        <Loaded resource={answer}>
          {(explanation) => <Explained explanation={explanation} />}
        </Loaded>
      )}
    </>
  );
}
