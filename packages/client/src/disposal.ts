/// <reference lib="esnext.disposable" preserve="true" />

// Node has had this symbol since 20.4. Before that, compilers of `await using` need it supplied.
if (!Symbol.asyncDispose) {
  Object.defineProperty(Symbol, "asyncDispose", { value: Symbol.for("Symbol.asyncDispose") });
}

export {};
