// Keeps the main thread in one long call for as long as the file BUSY_WHILE exists, and says when that begins.
const { existsSync, writeFileSync } = require("node:fs");

if (require("node:worker_threads").isMainThread) {
  setInterval(() => {
    if (!existsSync(process.env.BUSY_WHILE)) return;
    writeFileSync(`${process.env.BUSY_WHILE}.begun`, "");
    const nothing = new Int32Array(new SharedArrayBuffer(4));
    while (existsSync(process.env.BUSY_WHILE)) Atomics.wait(nothing, 0, 0, 20);
  }, 20).unref();
}
