import { digestOf } from '../base/digest.js';
import type { Reply } from './screen.js';

const MAX_KEPT = 200;

/** A form that is sent twice, as by a double click, is done once, and both get its reply. */
export class Resends {
  readonly #replies = new Map<string, Promise<Reply>>();

  /**
   * `form` is all that was sent. Each page gives its forms a stamp of their own, so sending the same again from a
   * later page is new work. A form with no stamp counts as the same only while the first is under way.
   */
  once(form: string, hasStamp: boolean, work: () => Promise<Reply>): Promise<Reply> {
    const key = digestOf(form);
    const known = this.#replies.get(key);
    if (known) return known;
    const [reply, forget] = [work(), () => this.#replies.delete(key)];
    this.#replies.set(key, reply);
    if (this.#replies.size > MAX_KEPT) this.#replies.delete(this.#replies.keys().next().value ?? '');
    // A form that was refused has changed nothing, and may work once the cause is mended.
    reply.then((answer) => (hasStamp && 'to' in answer) || forget(), forget);
    return reply;
  }
}
