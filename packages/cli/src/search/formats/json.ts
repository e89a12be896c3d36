/** An object of a template, or of a line. */
export type Json = Readonly<Record<string, unknown>>;

export function isRecord(value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function section(config: Json, key: string): Json {
  return isRecord(config[key]) ? config[key] : {};
}

export function textAt(config: Json, key: string): string | undefined {
  return typeof config[key] === 'string' ? config[key] : undefined;
}
