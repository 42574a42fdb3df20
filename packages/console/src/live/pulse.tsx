import { grouped } from "../format.js";
import { type Beat, PULSE_SECONDS } from "./feed.js";

const total = (beat: Beat | undefined): number =>
  beat ? beat.SufficientBalance + beat.InsufficientBalance + beat.AlreadyExecuted : 0;

const RATE_SECONDS = 5;

/** Decisions in each second of the last minute. */
export function Pulse({ beats }: { beats: readonly (Beat | undefined)[] }) {
  const totals = beats.map(total);
  // The current second is not over.
  const rate = totals.slice(-RATE_SECONDS - 1, -1).reduce((a, b) => a + b, 0) / RATE_SECONDS;
  // One burst must not flatten the rest: it is cut off at the top instead.
  const busy = totals.filter((count) => count > 0).sort((a, b) => a - b);
  const top = Math.max(1, Math.min(busy.at(-1) ?? 0, 3 * (busy[(busy.length - 1) >> 1] ?? 0)));
  return (
    <div class="tile pulse">
      <dt>Decisions a second</dt>
      <dd>
        <span>{rate < 10 ? rate.toFixed(1) : grouped(Math.round(rate))}</span>
        <svg
          viewBox={`0 0 ${PULSE_SECONDS} 1`}
          preserveAspectRatio="none"
          role="img"
          aria-label="Decisions in each second of the last minute"
        >
          {beats.map((beat, x) => {
            const whole = Math.max(top, total(beat));
            const all = total(beat) / whole;
            const good = (beat?.SufficientBalance ?? 0) / whole;
            const bad = (beat?.InsufficientBalance ?? 0) / whole;
            return (
              <g key={x} transform={`translate(${x} 1) scale(1 -1)`}>
                <rect class="plain" width="0.68" height={Math.max(all, 0.04)} />
                <rect class="bad" width="0.68" y={good} height={bad} />
                <rect class="good" width="0.68" height={good} />
              </g>
            );
          })}
        </svg>
      </dd>
    </div>
  );
}
