import { destination, type Logger, pino, stdTimeFunctions } from 'pino';
import { wordBriefly } from '../base/text.js';
import { plural } from '../i18n/numbers.js';
import type { Outcome, SourceState } from '../node/source-state.js';

const STANDARD_ERROR = 2;

/** Logs JSON lines, or readable lines on a terminal. */
export async function createLog(level: string): Promise<Logger> {
  const options = { level, base: undefined, timestamp: stdTimeFunctions.isoTime };
  if (process.stderr.isTTY) {
    const { default: pretty } = await import('pino-pretty');
    return pino(
      options,
      pretty({ destination: STANDARD_ERROR, sync: true, hideObject: true, translateTime: 'SYS:HH:MM:ss' }),
    );
  }
  // A log on a full disk must not end the process, nor pile up in its memory.
  return pino(
    options,
    destination({ dest: STANDARD_ERROR, sync: true, maxLength: 1 << 20 }).on('error', () => {}),
  );
}

/** Something that keeps failing is logged as a warning less and less often. */
export const levelOfFailure = (failures: number): 'warn' | 'debug' =>
  failures < 4 || Number.isInteger(Math.log2(failures)) ? 'warn' : 'debug';

/** Logs a check. One with no news is logged only at the debug level. */
export function logOutcome(log: Logger, { name, source, health, latest }: SourceState, outcome: Outcome): void {
  const fields = { source: name, kind: source.kind };
  if (outcome.bug) log.error({ ...fields, err: outcome.bug }, `${name}: ${outcome.bug}`);
  else if (outcome.result === 'failed') {
    log[levelOfFailure(health.failures)](
      { ...fields, failures: health.failures },
      `${name}: ${wordBriefly(health.error ?? '')}`,
    );
  } else if (outcome.healthChanged) log.info(fields, `${name}: works again`);
  else if (outcome.isPinged)
    log.info(fields, `${name}: checked on a ping: ${outcome.result === 'changed' ? 'changed' : 'nothing to tell'}`);
  else if (outcome.result === 'changed' && source.kind === 'peer') {
    const blocks = latest?.content.blocks.length ?? 0;
    const notes = health.notes?.map((note) => wordBriefly(note));
    log.info({ ...fields, blocks, notes }, [`${name}: ${plural(blocks, 'block')}`, ...(notes ?? [])].join('; '));
  } else log.debug(fields, `${name}: ${outcome.result}`);
}
