// Preloaded. Keeps every other thread inside SQLite, and makes the main one exit on a signal.
if (require("node:worker_threads").isMainThread) process.on("SIGUSR2", () => process.exit(7));
else {
  const { DatabaseSync } = require("@photostructure/sqlite");
  const database = new DatabaseSync(":memory:");
  const slow =
    "WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 50000) SELECT max(i) FROM n";
  setInterval(() => database.prepare(slow).run(), 1).unref();
}
