import { grown } from '../support/mutate.js';

const [SMALL, FACTOR] = [8 * 1024, 16];
/** Halfway, in powers, between time that grows with the size and time that grows with its square. */
const MAX_RATIO = FACTOR ** 1.5;
/** Milliseconds. A shorter time says more about the garbage collector than about the input. */
const NOTICEABLE = 50;
const TRIES = 4;

/** Other programs on the machine add to the time on the clock, but hardly to this. */
async function cpuTime(work, input) {
  const before = process.cpuUsage();
  await work(input);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/** Describes the growth if `work` takes too much longer on a larger input of one shape. */
export async function excessGrowth(work, shape) {
  const [small, large] = [grown(shape, SMALL), grown(shape, SMALL * FACTOR)];
  let [smallTime, largeTime] = [0, Number.POSITIVE_INFINITY];
  // Noise only adds time, so one good try clears a shape.
  for (let tries = 0; tries < TRIES; tries++) {
    largeTime = Math.min(largeTime, await cpuTime(work, large));
    if (largeTime < NOTICEABLE) return undefined;
    smallTime = await cpuTime(work, small);
    if (largeTime < smallTime * MAX_RATIO) return undefined;
  }
  // A small input may have been quick for another reason, such as an early refusal. A true square goes on growing.
  for (let tries = 0; tries < 2; tries++) {
    const twice = await cpuTime(work, grown(shape, SMALL * FACTOR * 2));
    if ((await cpuTime(work, grown(shape, SMALL * FACTOR * 4))) < twice * 2 ** 1.5) return undefined;
  }
  return `${smallTime.toFixed(1)} ms, then ${largeTime.toFixed(0)} ms for ${FACTOR} times the size`;
}
