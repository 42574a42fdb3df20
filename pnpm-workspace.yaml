packages:
  - packages/*
  - services/*
  - infra
  - test
onlyBuiltDependencies:
  - better-sqlite3
ignoredBuiltDependencies:
  - cpu-features
  - esbuild
  - protobufjs
  - ssh2
