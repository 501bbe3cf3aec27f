// One timer serves all alarms, since every source has one.
import { type Timed, Timetable } from '../base/timetable.js';
import { MINUTE } from '../base/units.js';
import { onClockStep } from './clock.js';

interface Alarm extends Timed {
  wake: (() => void) | undefined;
}

const NEVER = Number.POSITIVE_INFINITY;

const alarms = new Timetable<Alarm>();
let timer: NodeJS.Timeout | undefined;
let stopListening: (() => void) | undefined;

/** Calls `wake` once: at `time`, or as soon as the clock is set. Returns the function that calls it off. */
export function setAlarm(time: number, wake: () => void): () => void {
  const alarm: Alarm = { due: 0, place: -1, wake };
  alarms.set(alarm, Math.min(time, Number.MAX_SAFE_INTEGER));
  if (alarms.first === alarm) wind();
  return () => {
    alarm.wake = undefined;
    alarms.set(alarm, NEVER);
    if (!alarms.first) wind();
  };
}

function wind(): void {
  clearTimeout(timer);
  const { first } = alarms;
  if (first) {
    stopListening ??= onClockStep(() => ring(NEVER));
    // In steps, since a timer neither follows the clock nor reaches past 24 days.
    timer = setTimeout(() => ring(Date.now()), Math.min(Math.max(first.due - Date.now(), 0), MINUTE));
  } else {
    stopListening?.();
    stopListening = undefined;
  }
}

function ring(until: number): void {
  const due: Alarm[] = [];
  for (let alarm = alarms.first; alarm && alarm.due <= until; alarm = alarms.first) {
    due.push(alarm);
    alarms.set(alarm, NEVER);
  }
  for (const alarm of due) alarm.wake?.();
  wind();
}
