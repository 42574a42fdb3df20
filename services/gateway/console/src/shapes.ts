// By path, because the package's index would bring Node's types into the browser's code.
export type * from "../../../../packages/audit/src/views.js";
