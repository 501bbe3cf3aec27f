// Every time in hinad is in Unix milliseconds, and every duration in milliseconds.
export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
/** `setTimeout` fires at once if its delay is longer than this. */
export const MAX_TIMER = 2 ** 31 - 1;

export const KIB = 1024;
export const MIB = 1024 * KIB;
const GIB = 1024 * MIB;

const DURATIONS: Record<string, number> = { ms: 1, s: SECOND, m: MINUTE, h: HOUR, d: DAY, w: 7 * DAY, y: 365 * DAY };
const DURATION_PART = /(\d+(?:\.\d+)?) ?(ms|[smhdwy]) ?/gi;

/** Reads `90s`, `15m`, `1h30m` or `7d`. */
export function parseDuration(text: string): number | undefined {
  let total = 0;
  const rest = text.trim().replace(DURATION_PART, (_, amount: string, unit: string) => {
    total += Number(amount) * (DURATIONS[unit.toLowerCase()] ?? 0);
    return '';
  });
  return rest === '' && total >= 1 && total <= 100 * 365 * DAY ? Math.round(total) : undefined;
}

/** Rounds a duration to the largest unit of which it has at least 2: `45s`, `90m`, `3d`. */
export function formatDuration(duration: number): string {
  const unit =
    ['d', 'h', 'm'].find((name) => duration >= 2 * (DURATIONS[name] ?? 0)) ?? (duration < SECOND ? 'ms' : 's');
  return `${Math.round(duration / (DURATIONS[unit] ?? 1))}${unit}`;
}

/** Reads `128MiB`, `10 MB`, `64k` or a number of bytes. `MB` is decimal; `MiB` and `M` are binary. */
export function parseSize(text: string): number | undefined {
  const [, amount, prefix = '', suffix = ''] = /^(\d+(?:\.\d+)?) ?(?:([kmg])(i?b)?|b)?$/i.exec(text.trim()) ?? [];
  const base = suffix.toLowerCase() === 'b' ? 1000 : KIB;
  const size = Math.floor(Number(amount) * base ** ['', 'k', 'm', 'g'].indexOf(prefix.toLowerCase()));
  return size >= 1 ? size : undefined;
}

export function formatSize(size: number): string {
  const units = [
    ['GiB', GIB],
    ['MiB', MIB],
    ['KiB', KIB],
  ] as const;
  const [name, unit] = units.find(([, bytes]) => size >= bytes) ?? ['bytes', 1];
  return `${Number((size / unit).toFixed(1))} ${name}`;
}
