import { useContext, useLayoutEffect, useRef, useState } from "preact/hooks";
import { grouped } from "../format.js";
import { AmountLines, Line } from "../parts/lines.js";
import { DecimalsContext, Time, useAmountText } from "../parts/text.js";
import type { SeriesPoint } from "../shapes.js";
import { amountScale, tickLabel, versionScale } from "./scale.js";

const TOP = 10;
const BOTTOM = 26;
const MOVES: Readonly<Record<string, number>> = {
  ArrowLeft: -1,
  ArrowRight: 1,
  PageDown: -10,
  PageUp: 10,
  Home: -1e6,
  End: 1e6,
};

function useWidth() {
  const box = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(800);
  useLayoutEffect(() => {
    const measure = (): void => setWidth(box.current?.clientWidth || 800);
    const observer = new ResizeObserver(measure);
    if (box.current) observer.observe(box.current);
    measure();
    return () => observer.disconnect();
  }, []);
  return { box, width };
}

/** Available from the ground up, with what is reserved on top of it: together, the settled line. */
export function BalancePlot(props: { points: readonly SeriesPoint[]; height: number }) {
  const { points, height } = props;
  const { box, width } = useWidth();
  const [decimals, amountText] = [useContext(DecimalsContext), useAmountText()];
  const [chosen, choose] = useState<number | null>(null);
  const index = Math.min(chosen ?? points.length, points.length - 1);
  const point = points[index];
  if (!point) return null;

  const amounts = amountScale(points.flatMap((at) => [BigInt(at.settled), BigInt(at.available)]));
  const left =
    14 + 7 * Math.max(...amounts.ticks.map((tick) => tickLabel(tick, { decimals }).length));
  const labelWidth = 50 + 9 * grouped(points.at(-1)?.version ?? 0).length;
  const { places, ticks } = versionScale(points, Math.max(2, Math.floor(width / labelWidth)));
  const x = (place = 1): number => left + place * (width - left - 4);
  const y = (amount: string | bigint): number =>
    TOP + (1 - amounts.place(BigInt(amount))) * (height - TOP - BOTTOM);
  // A balance holds until its next change, so the lines are steps.
  const steps = (key: "settled" | "available"): string[] =>
    points.flatMap((at, i) =>
      [x(places[i]), x(places[i + 1])].map((across) => `${across.toFixed(1)},${y(at[key])}`),
    );
  const settled = steps("settled");
  const available = steps("available");
  const ground = [`${x(1)},${y(0n)}`, `${x(0)},${y(0n)}`];

  const onPointer = (event: PointerEvent): void => {
    const across = event.clientX - (box.current?.getBoundingClientRect().left ?? 0);
    const under = places.findLastIndex((place) => x(place) <= across);
    choose(Math.max(0, under));
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const move = MOVES[event.key];
    if (move === undefined) return;
    event.preventDefault();
    choose(Math.max(0, Math.min(points.length - 1, index + move)));
  };
  const when = point.version === null ? "Before any version" : `Version ${grouped(point.version)}`;

  return (
    <div class="plot">
      <dl class="readout">
        <Line class="when" label={when}>
          <Time at={point.at} />
        </Line>
        <AmountLines of={point} />
      </dl>
      <div
        ref={box}
        class="canvas"
        role="slider"
        tabIndex={0}
        aria-label="The account's balance over versions"
        aria-valuemin={0}
        aria-valuemax={points.length - 1}
        aria-valuenow={index}
        aria-valuetext={`${when}: settled ${amountText(point.settled)}, reserved ${amountText(point.reserved)}, available ${amountText(point.available)}`}
        onPointerMove={onPointer}
        onPointerDown={onPointer}
        onPointerLeave={(event) => event.pointerType === "mouse" && choose(null)}
        onBlur={() => choose(null)}
        onKeyDown={onKeyDown}
      >
        <svg width={width} height={height} aria-hidden="true">
          {amounts.ticks.map((tick) => (
            <g key={String(tick)} class={tick === 0n ? "tick zero" : "tick"}>
              <line x1={left} x2={x(1)} y1={y(tick)} y2={y(tick)} />
              <text x={left - 8} y={y(tick) + 4} text-anchor="end">
                {tickLabel(tick, { decimals })}
              </text>
            </g>
          ))}
          {ticks.map(({ version, place }) => (
            <g key={place} class="tick">
              <line x1={x(place)} x2={x(place)} y1={height - BOTTOM} y2={height - BOTTOM + 5} />
              <text
                x={x(place)}
                y={height - 6}
                text-anchor={x(place) > width - labelWidth / 3 ? "end" : "middle"}
              >
                v{grouped(version)}
              </text>
            </g>
          ))}
          <polygon class="area available" points={[...available, ...ground].join(" ")} />
          <polygon
            class="area reserved"
            points={[...settled, ...available.toReversed()].join(" ")}
          />
          <polyline class="line available" points={available.join(" ")} />
          <polyline class="line settled" points={settled.join(" ")} />
          <g class="cursor" transform={`translate(${x(chosen === null ? 1 : places[index])})`}>
            {chosen !== null && <line y1={TOP} y2={height - BOTTOM} />}
            <circle class="available" cy={y(point.available)} r="4" />
            <circle class="settled" cy={y(point.settled)} r="4" />
          </g>
        </svg>
      </div>
    </div>
  );
}
