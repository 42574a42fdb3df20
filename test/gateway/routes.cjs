// Tells of every route that a gateway in this process adds, those that OpenAPI hides included.
require("node:diagnostics_channel").subscribe("fastify.initialization", ({ fastify }) => {
  fastify.addHook("onRoute", ({ method, url }) => {
    for (const each of [method].flat()) if (each !== "HEAD") console.log(each.toLowerCase(), url);
  });
});
