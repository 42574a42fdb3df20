/** Answers the calls of the process that forked this one, and ends when that one lets go. */
export function serve(methods: Record<string, (request: never) => unknown>): void {
  process.on("message", async ({ method, request }: { method: string; request: never }) => {
    process.send?.({ result: await methods[method]?.(request) });
  });
  process.on("disconnect", () => process.exit(0));
  // A Ctrl-C reaches the whole group, and the parent stops us in order.
  process.on("SIGINT", () => {});
  process.send?.({});
}

export function die(error: unknown): never {
  console.error(error);
  process.exit(1);
}
