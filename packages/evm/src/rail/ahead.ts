const MOST_AHEAD = 8;

/**
 * `ask`, for items that are wanted one by one and in order. The more have been wanted, the more of the
 * following are asked for at once. So a long line is quick, and one that stops at its first costs one call.
 */
export function askingAhead<Item, Answer>(
  items: readonly Item[],
  ask: (item: Item) => Promise<Answer>,
): (item: Item) => Promise<Answer> {
  const answers = new Map<Item, Promise<Answer>>();
  const answerFor = (item: Item): Promise<Answer> => {
    const answer = answers.get(item) ?? ask(item);
    answers.set(item, answer);
    return answer;
  };
  let [at, wanted] = [0, 0];
  return (item) => {
    const answer = answerFor(item);
    at = items.indexOf(item, at) + 1;
    // A failure counts only once that item is wanted.
    for (const next of items.slice(at, at + Math.min(wanted++, MOST_AHEAD)))
      answerFor(next).catch(() => {});
    return answer;
  };
}
