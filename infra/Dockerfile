# From the repository's root: docker build -f infra/Dockerfile -t earmark .
FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY . .
# Installing builds dist/. The second install leaves only what that needs at run time.
RUN npx --yes pnpm@10.34.9 install --frozen-lockfile \
  && rm -rf node_modules \
  && npx --yes pnpm@10.34.9 install --frozen-lockfile --prod --no-optional --ignore-scripts \
  && node -e 'require("@photostructure/sqlite")'

FROM node:22-bookworm-slim
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
RUN install -d -o node -g node /data && ln -s /app/dist/earmark.js /usr/local/bin/earmark
USER node
ENV NODE_ENV=production EARMARK_DATA=/data EARMARK_FAIL_CLOSED=true
ENTRYPOINT ["earmark"]
CMD ["--help"]
