import { type BookSettings, forgetsIds } from "@earmark/core";

const MILESTONES_PER_WINDOW = 16;
/** A write drops at most this many more ids than it adds. */
const MOST_CAUGHT_UP = 10_000;

interface Milestone {
  readonly count: number;
  /** The scheduler calls nothing too old on account of those ids, if it was created after this. */
  readonly time: number;
}

/** Follows the scheduler's window of ids, which bears on answers only while ids are forgotten. */
export interface IdCount {
  count: number;
  /** The rows that were written at this count or before are gone. */
  dropped: number;
  isForgetting: boolean;
  /** The first covers every id that has left the window. */
  milestones: Milestone[];
  latestAt: number;
  latestCreatedAt: number;
}

export const NO_IDS: IdCount = {
  count: 0,
  dropped: 0,
  isForgetting: false,
  milestones: [{ count: 0, time: -1 }],
  latestAt: -1,
  latestCreatedAt: -1,
};

/** Whether a request made at this time may repeat one whose id is forgotten. It errs toward yes. */
export function mayBeForgotten({ isForgetting, milestones }: IdCount, createdAt: number): boolean {
  return isForgetting && createdAt <= (milestones[0]?.time ?? -1);
}

function reached({ count, latestAt, latestCreatedAt }: IdCount): Milestone {
  return { count, time: Math.min(latestAt, latestCreatedAt) };
}

export function countId(
  ids: IdCount,
  settings: BookSettings,
  at: number,
  createdAt: number | null,
): void {
  ids.latestAt = Math.max(ids.latestAt, at);
  ids.latestCreatedAt = Math.max(ids.latestCreatedAt, createdAt ?? at);
  if (++ids.count % Math.ceil(settings.idWindow / MILESTONES_PER_WINDOW) === 0)
    ids.milestones.push(reached(ids));
  followWindow(ids, settings);
}

export function followWindow(ids: IdCount, settings: BookSettings): void {
  const { milestones } = ids;
  const left = ids.count - settings.idWindow;
  while (milestones[0] && milestones[0].count < left) milestones.shift();
  if (milestones.length === 0) milestones.push(reached(ids));
  ids.isForgetting = forgetsIds(settings);
}

/** Only at the end of the log: a scheduler that remembers may yet follow, and it knows every earlier id. */
export function dropForgotten(ids: IdCount, { idWindow }: BookSettings, added: number): void {
  if (!ids.isForgetting) return;
  const most = ids.dropped + added + MOST_CAUGHT_UP;
  ids.dropped = Math.max(ids.dropped, Math.min(ids.count - idWindow, most));
}

/** Whether the scheduler remembers ids of which the model has no row any more. */
export function lacksIds({ dropped, isForgetting }: IdCount): boolean {
  return dropped > 0 && !isForgetting;
}
