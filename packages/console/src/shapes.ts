// Not the indexes, which would bring Node's types into the browser's code.
export type * from "@earmark/audit/list-views";
export type * from "@earmark/audit/views";
export type * from "@earmark/status/views";
