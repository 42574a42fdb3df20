// Not the index, which would bring Node's types into the browser's code.
export type * from "@earmark/audit/views";
