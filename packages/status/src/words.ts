const UNITS = Object.entries({ d: 86_400_000, h: 3_600_000, min: 60_000 });

export function ageText(ms: number): string {
  const [unit, length] = UNITS.find(([, each]) => ms >= 2 * each) ?? ["s", 1000];
  return `${Math.floor(ms / length)} ${unit}`;
}

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${count} ${count === 1 ? one : many}`;

/** Users' text goes in quotes, so that it cannot pass for a part of the sentence. */
export const named = (text: string): string => JSON.stringify(text);
