const PATHS = {
  live: "M2 8h2.5l2-5 3 10 2-5H14",
  accounts: "M2.5 5.5h11v7.5h-11zM2.5 5.5l8-3v3M10.5 9.25h.5",
  waiting: "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2zM8 5v3.2l2 1.3",
  alarms: "M8 2.5l6 10.5H2zM8 6.5v3M8 11.3v.1",
  rejections: "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2zM3.8 3.8l8.4 8.4",
  search: "M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9zM10.3 10.3l3.2 3.2",
  check: "M3.5 8.5l3 3 6-7",
  cross: "M4.5 4.5l7 7M11.5 4.5l-7 7",
  repeat: "M3 8a5 5 0 1 0 1.6-3.7M3 2.5V5h2.5",
  pause: "M5.5 3.5v9M10.5 3.5v9",
  play: "M5 3.5v9l7.5-4.5z",
  theme: "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2zM8 2v12M8 5h5M8 8h6M8 11h5",
  lock: "M3.5 7.5h9v6h-9zM5.5 7.5V5a2.5 2.5 0 0 1 5 0v2.5",
  send: "M3 8h10M9 4l4 4-4 4",
  ledgers: "M2.5 2.5h4.5v4.5h-4.5zM9 2.5h4.5v4.5H9zM2.5 9h4.5v4.5h-4.5zM9 9h4.5v4.5H9z",
  unknown: "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2zM6.4 6.5a1.6 1.6 0 1 1 1.6 1.7v.8M8 11.2v.1",
  ascending: "M8 13V3M4 7l4-4 4 4",
  descending: "M8 3v10M4 9l4 4 4-4",
  unsorted: "M5 6l3-3 3 3M5 10l3 3 3-3",
  inbox: "M8 2.5v7M5 6.5l3 3 3-3M3 13h10",
} as const;

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
