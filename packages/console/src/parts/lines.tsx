import type { ComponentChildren } from "preact";
import type { Amounts } from "../shapes.js";
import { Amount } from "./text.js";

const AMOUNT_NAMES = ["settled", "reserved", "available"] as const;

/** A term and its value in a `dl`. `mark` is the term's colour in the plot or meter beside it. */
export function Line(props: {
  label: ComponentChildren;
  mark?: string;
  class?: string;
  children: ComponentChildren;
}) {
  return (
    <div class={props.class}>
      <dt class={props.mark && `key ${props.mark}`}>{props.label}</dt>
      <dd>{props.children}</dd>
    </div>
  );
}

export function AmountLines(props: { of: Amounts; class?: string }) {
  return AMOUNT_NAMES.map((name) => (
    <Line key={name} class={props.class} label={name} mark={name}>
      <Amount of={props.of[name]} />
    </Line>
  ));
}
