export { type EventFile, type EventFileOptions, openEventFile } from "./event-file.js";
