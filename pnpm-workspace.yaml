packages:
  - packages/*
  - services/*
  - infra
  - test
# No install script runs, so nothing is ever compiled.
ignoredBuiltDependencies:
  - "@photostructure/sqlite"
  - cpu-features
  - esbuild
  - protobufjs
  - ssh2
