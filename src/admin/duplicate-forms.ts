import { digestOf } from '../base/digest.js';
import type { Reply } from './screen.js';

const MAX_KEPT = 200;

/** Handles a form once even if it is sent twice, as by a double click. Both requests get the same reply. */
export class DuplicateForms {
  readonly #replies = new Map<string, Promise<Reply>>();

  /**
   * `form` is everything that was sent. Each rendered page puts a new stamp in its forms, so the same values from a
   * later page are not a duplicate. A form with no stamp is a duplicate only while the first is being handled.
   */
  once(form: string, hasStamp: boolean, work: () => Promise<Reply>): Promise<Reply> {
    const key = digestOf(form);
    const known = this.#replies.get(key);
    if (known) return known;
    const [reply, forget] = [work(), () => this.#replies.delete(key)];
    this.#replies.set(key, reply);
    if (this.#replies.size > MAX_KEPT) this.#replies.delete(this.#replies.keys().next().value ?? '');
    // The reply to a refused form is not kept, since the same form may succeed once the cause is fixed.
    reply.then((answer) => (hasStamp && 'to' in answer) || forget(), forget);
    return reply;
  }
}
