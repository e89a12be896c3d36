export function standardSink(_target: object): undefined {
  return undefined;
}

export function toWritable(): never {
  throw new Error("toWritable makes one of Node's streams, which a browser or an edge runtime does not have.");
}
