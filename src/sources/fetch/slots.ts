import PQueue from 'p-queue';
import { portOf } from '../../formats/allow-list.js';

const PER_HOST = 2;
const IN_ALL = 64;

/** Limits how many requests run at once, to one host and port and in all. */
export class Slots {
  readonly #all = new PQueue({ concurrency: IN_ALL });
  readonly #hosts = new Map<string, PQueue>();

  /** The host's slot comes first, so that the queue of a slow host takes no slots from the others. */
  run<T>(url: URL, urgent: boolean, request: () => Promise<T>): Promise<T> {
    const key = `${url.hostname}:${portOf(url)}`;
    let host = this.#hosts.get(key);
    if (!host) {
      host = new PQueue({ concurrency: PER_HOST }).on('idle', () => this.#hosts.delete(key));
      this.#hosts.set(key, host);
    }
    const priority = Number(urgent);
    return host.add(() => this.#all.add(request, { priority }), { priority });
  }
}
