// Preloaded into a process: a stand-in for a wall clock that is off by the milliseconds in a file.
const { readFileSync } = require("node:fs");

const trueNow = Date.now;
Date.now = () => trueNow() + Number(readFileSync(process.env.CLOCK_OFF_FILE, "utf8"));
