// A page is better served by less code, so here every number and time is left to the engine.

export const MAX_DIGITS: number = 0;
export const LEFT: number = -1;

const leave = (_view: DataView, _at: number, _value: number): number => LEFT;

export { leave as putIsoTime, leave as putNumber, leave as putWhole };
