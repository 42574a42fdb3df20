// Events in the JSON form, as a user would write them.

const entries = (byAccount, key) =>
  Object.entries(byAccount).map(([account, value]) => ({ account, [key]: String(value) }));

export const withdrawal = (id, version, byAccount, more = {}) => ({
  type: "withdrawal",
  id,
  ...(version === null ? {} : { version }),
  reservations: entries(byAccount, "amount"),
  ...more,
});

/** `key` is a version, or an id. */
export const settlement = (key, deltas = {}, more = {}) => ({
  type: "settlement",
  [typeof key === "number" ? "version" : "id"]: key,
  changes: entries(deltas, "delta"),
  ...more,
});

export const verdicts = (decisions) => decisions.map(({ id, outcome }) => `${id} ${outcome}`);
