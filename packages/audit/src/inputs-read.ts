import { avroStarts, type InputOrigin, NO_OFFSET, type Step } from "@earmark/scheduler-journal";

export type InputsRead = Partial<Record<InputOrigin, number>>;

/** The offsets that a scheduler reads next after these steps, as far as they tell. */
export function inputsReadIn(steps: readonly Step[]): InputsRead {
  const read: InputsRead = {};
  for (const { origin, offset, input } of steps) {
    if (origin === "start") {
      const { withdrawals, settlements } = avroStarts.decode(input);
      Object.assign(read, { withdrawals: withdrawals.next, settlements: settlements.next });
    } else if (origin !== "clock" && offset !== NO_OFFSET) read[origin] = offset + 1;
  }
  return read;
}
