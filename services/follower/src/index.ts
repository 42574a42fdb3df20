export { followPostgres, type PostgresFollowerOptions } from "./postgres/follow.js";
