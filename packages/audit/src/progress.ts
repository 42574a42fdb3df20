/** Told how many of the log's entries, or of a file's bytes, have been dealt with. */
export type Progress = (activity: string, done: number, total: number) => void;
