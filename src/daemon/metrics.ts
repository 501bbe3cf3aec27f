import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { SECOND } from '../base/units.js';
import type { Status } from '../model/status.js';
import { DROP_REASONS } from '../relay/judge.js';

/** `nth` numbers the sources that share a kind and a name. The first of them has no such label. */
const SOURCE_LABELS = ['kind', 'source', 'nth'];

/** The Prometheus metrics at `/metrics`. */
export class Metrics {
  readonly #registry = new Registry();
  readonly #registers = [this.#registry];

  readonly fetches = new Counter({
    name: 'hinad_fetches_total',
    help: 'Checks of sources, by kind and result.',
    labelNames: ['kind', 'result'],
    registers: this.#registers,
  });
  readonly spared = new Counter({
    name: 'hinad_checks_spared_total',
    help: "Checks of pages that made no request, since a peer's block stood for them.",
    registers: this.#registers,
  });
  readonly rebuilds = new Histogram({
    name: 'hinad_rebuild_duration_seconds',
    help: 'The time to merge and to render the documents in demand.',
    buckets: [0.01, 0.1, 0.5, 1, 5, 30],
    registers: this.#registers,
  });
  readonly #pages = this.#gauge('hinad_pages', 'Pages in the antenna.');
  readonly #drops = this.#gauge('hinad_dropped_blocks', 'Blocks held and not published, by reason.', 'reason');
  readonly #ages = this.#gauge('hinad_source_age_seconds', 'The time since the last success.', ...SOURCE_LABELS);
  readonly #failures = this.#gauge('hinad_source_failures', 'Failed tries in a row.', ...SOURCE_LABELS);
  readonly #faults = this.#gauge('hinad_faults', 'Faults of the node itself, as the status lists them.');
  readonly #held = this.#gauge('hinad_held_requests', 'Requests that wait for a change.');
  readonly #memory = this.#gauge('process_resident_memory_bytes', 'Resident memory.');
  readonly #cpu = new Counter({ name: 'process_cpu_seconds_total', help: 'CPU time.', registers: this.#registers });

  async render(status: Status, heldRequests: number): Promise<{ type: string; text: string }> {
    for (const gauge of [this.#drops, this.#ages, this.#failures]) gauge.reset();
    for (const reason of DROP_REASONS) this.#drops.set({ reason }, 0);
    const countsByName = new Map<string, number>();
    for (const { kind, name, lastSuccess, failures, dropped } of status.sources) {
      const nth = (countsByName.get(`${kind} ${name}`) ?? 0) + 1;
      countsByName.set(`${kind} ${name}`, nth);
      const labels = { kind, source: name, ...(nth > 1 && { nth }) };
      if (lastSuccess) this.#ages.set(labels, Math.floor((Date.now() - Date.parse(lastSuccess)) / SECOND));
      this.#failures.set(labels, failures);
      for (const [reason, count] of Object.entries(dropped)) this.#drops.inc({ reason }, count);
    }
    this.#pages.set(status.pages);
    this.#faults.set(status.errors.length);
    this.#held.set(heldRequests);
    this.#memory.set(process.memoryUsage.rss());
    const { user, system } = process.cpuUsage();
    this.#cpu.reset();
    this.#cpu.inc((user + system) / 1e6);
    return { type: this.#registry.contentType, text: await this.#registry.metrics() };
  }

  #gauge(name: string, help: string, ...labelNames: string[]): Gauge {
    return new Gauge({ name, help, labelNames, registers: this.#registers });
  }
}
