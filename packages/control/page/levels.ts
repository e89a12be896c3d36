/** The levels that have a colour, the least severe first. */
export const TONES: readonly string[] = ['trace', 'debug', 'info', 'warn', 'error'];

let tones = new Map<string, string>();

/** `levels` has the most severe first. A custom level looks like the next less severe one that has a colour. */
export function learnLevels(levels: readonly string[]): void {
  let tone = 'trace';
  tones = new Map(
    levels.toReversed().map((name) => [name, (tone = TONES.find((each) => each === name.toLowerCase()) ?? tone)]),
  );
  tones.set('OFF', 'trace');
}

/** An event has its level's number, which is right even before the level's name is known here. */
export function toneOf(level: string, intLevel?: number): string {
  if (intLevel === undefined) return tones.get(level) ?? 'trace';
  return TONES[Math.min(Math.max(6 - Math.ceil(intLevel / 100), 0), TONES.length - 1)]!;
}

learnLevels(['FATAL', 'ERROR', 'WARN', 'INFO', 'DEBUG', 'TRACE']);
