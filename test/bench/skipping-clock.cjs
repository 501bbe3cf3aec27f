// Loaded before a program. Each SIGUSR2 makes five minutes pass at once, for both its clocks and its timeouts.
const real = { date: Date.now, now: performance.now.bind(performance), setTimeout, clearTimeout };
const behind = Number(process.env.CLOCK_BEHIND ?? 0);
const timeouts = new Map();
let skipped = 0;

Date.now = () => real.date() + skipped - behind;
performance.now = () => real.now() + skipped;
globalThis.clearTimeout = (timer) => {
  timeouts.delete(timer);
  real.clearTimeout(timer);
};
globalThis.setTimeout = (call, delay = 0, ...values) => {
  const fire = () => {
    timeouts.delete(timer);
    call(...values);
  };
  const timer = real.setTimeout(fire, delay);
  timeouts.set(timer, { due: performance.now() + delay, fire });
  return timer;
};
const intervals = [];
real.setInterval = setInterval;
globalThis.setInterval = (call, delay) => {
  if (delay >= 3_600_000) intervals.push({ call, delay });
  return real.setInterval(call, delay);
};
process.on('SIGUSR2', () => {
  skipped += 5 * 60_000;
  for (const { call, delay } of intervals) if (skipped % delay === 0) call();
  for (const [timer, { due, fire }] of [...timeouts]) {
    if (due > performance.now() || !timeouts.has(timer)) continue;
    real.clearTimeout(timer);
    fire();
  }
});
