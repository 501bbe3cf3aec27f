// Loaded before a measured program, to hand its peak memory in KiB to the benchmark.
const { existsSync, readFileSync, writeSync } = require('node:fs');

// On Linux, maxRSS starts from the parent's.
const STATUS = '/proc/self/status';
const peak = () =>
  existsSync(STATUS) ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8'))[1] : process.resourceUsage().maxRSS;
process.on('exit', () => writeSync(3, String(peak())));
