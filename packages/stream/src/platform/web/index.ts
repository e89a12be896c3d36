export function standardSink(_target: object): undefined {
  return undefined;
}

export function toWritable(): never {
  throw new Error("toWritable makes one of Node's streams, which a browser or an edge runtime does not have.");
}

export function pipe(): never {
  throw new Error("a pipeline needs Node's streams. Here, connect them with pipeTo, and attach the first");
}

export function uncorkAsOne(compressor: { uncork(): void }): void {
  compressor.uncork();
}
