import { Slots } from '../base/slots.js';
import { portOf } from '../base/url.js';

const PER_HOST = 2;
const IN_ALL = 64;

/** Limits how many requests run at once, to one host and port and in all. */
export class RequestQueue {
  readonly #all = new Slots(IN_ALL);
  readonly #hosts = new Map<string, Slots>();

  /** The host's slot comes first, so that the queue of a slow host takes no slots from the others. */
  run<T>(url: URL, urgent: boolean, request: () => Promise<T>): Promise<T> {
    const key = `${url.hostname}:${portOf(url)}`;
    const host = this.#hosts.get(key) ?? new Slots(PER_HOST, () => this.#hosts.delete(key));
    this.#hosts.set(key, host);
    return host.run(() => this.#all.run(request, urgent), urgent);
  }

  /** Lets a running request wait. It keeps its host's slot, and other hosts may use its shared slot meanwhile. */
  readonly stepAside = <T>(wait: () => Promise<T>): Promise<T> => this.#all.stepAside(wait);
}
