packages:
  - packages/*
  - services/*
  - infra
  - test
# No install script runs, so nothing is ever compiled.
ignoredBuiltDependencies:
  - "@foundry-rs/anvil"
  - "@photostructure/sqlite"
  - cpu-features
  - esbuild
  - protobufjs
  - ssh2
