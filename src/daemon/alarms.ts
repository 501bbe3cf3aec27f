// Alarms follow the wall clock, unlike Node's timers. One timer serves them all, since every source has an alarm.
import { stepMeter } from '../base/clock-steps.js';
import { type Timed, Timetable } from '../base/timetable.js';
import { MINUTE, SECOND } from '../base/units.js';

interface Alarm extends Timed {
  callback: (() => void) | undefined;
}

const alarms = new Timetable<Alarm>();
let timer: NodeJS.Timeout | undefined;
let clockWatcher: NodeJS.Timeout | undefined;

/** Calls `callback` once: at `time`, or sooner if the clock is set. Returns a function that cancels it. */
export function setAlarm(time: number, callback: () => void): () => void {
  const alarm: Alarm = { due: 0, heapIndex: -1, callback };
  alarms.set(alarm, Math.min(time, Number.MAX_SAFE_INTEGER));
  if (alarms.first === alarm) restartTimer();
  return () => {
    alarm.callback = undefined;
    remove(alarm);
    if (!alarms.first) restartTimer();
  };
}

/** Calls `listener` whenever the clock has been set forward or back. Returns a function that ends the calls. */
export function onClockStep(listener: () => void): () => void {
  let cancel = setAlarm(Number.POSITIVE_INFINITY, function repeat() {
    cancel = setAlarm(Number.POSITIVE_INFINITY, repeat);
    listener();
  });
  return () => cancel();
}

const remove = (alarm: Alarm) => alarms.set(alarm, Number.POSITIVE_INFINITY);

function restartTimer(): void {
  clearTimeout(timer);
  const { first } = alarms;
  if (first) {
    clockWatcher ??= watchClock();
    // A long wait is split up, since a timer drifts from the clock and cannot be set for more than 24 days.
    timer = setTimeout(() => fireAlarmsDueBy(Date.now()), Math.min(Math.max(first.due - Date.now(), 0), MINUTE));
  } else {
    clearInterval(clockWatcher);
    clockWatcher = undefined;
  }
}

function watchClock(): NodeJS.Timeout {
  const clockStep = stepMeter();
  return setInterval(() => clockStep() !== 0 && fireAlarmsDueBy(Number.POSITIVE_INFINITY), SECOND).unref();
}

function fireAlarmsDueBy(time: number): void {
  const due: Alarm[] = [];
  for (let alarm = alarms.first; alarm && alarm.due <= time; alarm = alarms.first) {
    due.push(alarm);
    remove(alarm);
  }
  for (const alarm of due) alarm.callback?.();
  restartTimer();
}
