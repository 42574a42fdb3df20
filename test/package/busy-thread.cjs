// Preloaded. Makes the main thread exit just as another is inside SQLite.
if (require("node:worker_threads").isMainThread) process.on("SIGUSR2", () => process.exit(7));
else {
  const { DatabaseSync } = require("@photostructure/sqlite");
  const database = new DatabaseSync(":memory:");
  const slow =
    "WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 2000000) SELECT max(i) FROM n";
  setImmediate(() => {
    process.kill(process.pid, "SIGUSR2");
    database.prepare(slow).run();
  });
}
