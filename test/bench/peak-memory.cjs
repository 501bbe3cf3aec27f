// Loaded before a measured program, to hand its peak memory in KiB to the benchmark.
process.on('exit', () => require('node:fs').writeSync(3, String(process.resourceUsage().maxRSS)));
