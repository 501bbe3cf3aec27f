import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import { Logins } from '../admin/logins.js';
import type { RunningNode } from '../admin/screen.js';
import { describeError, HinadError, UsageError } from '../base/errors.js';
import { lazy } from '../base/lazy.js';
import { Slots } from '../base/slots.js';
import type { Settings } from '../model/settings.js';
import { listen, listeningUrl, stopListening } from './listener.js';

/** The listener for the admin pages. It is open while the settings have `admin`. */
export class AdminListener {
  readonly #logins: Logins;
  /** The pages are loaded at their first request, since most nodes run for days without one. */
  readonly #handler = lazy(async () =>
    (await import('../admin/app.js')).createAdminApp(this.running, this.#logins).callback(),
  );
  #open: { server: Server; at: Settings['admin'] } | undefined;
  #failure: string | undefined;
  #isStopped = false;
  readonly #mutex = new Slots(1);

  constructor(private readonly running: RunningNode & { log: Logger }) {
    this.#logins = new Logins(running.node.setup.settings.data);
  }

  /** Opens, moves or closes the listener to match the settings. A port that cannot be opened is only a warning. */
  update(): Promise<void> {
    return this.#mutex.run(() => this.#update());
  }

  /** Makes a link for logging in. If the port was busy, it is tried again first. */
  async loginLink(): Promise<string> {
    await this.update();
    if (this.#failure) throw new HinadError(`${this.#failure}. Give admin another port in the settings.`);
    if (!this.#open) throw new UsageError('the admin pages are off. Add this to the settings: admin: 127.0.0.1:8641');
    const address = listeningUrl(this.#open.server).replace(/\/\/(0\.0\.0\.0|\[::\]):/, '//127.0.0.1:');
    return `${address}login?token=${this.#logins.newToken()}`;
  }

  stop(): Promise<void> {
    this.#isStopped = true;
    return this.update();
  }

  async #update(): Promise<void> {
    const { node, log } = this.running;
    const at = this.#isStopped ? undefined : node.setup.settings.admin;
    this.#failure = undefined;
    if (isDeepStrictEqual(at, this.#open?.at)) return;
    if (this.#open) await stopListening(this.#open.server);
    this.#open = undefined;
    if (!at) return;
    try {
      this.#open = { server: await listen((request, response) => this.#serve(request, response), at), at };
      log.info(`the admin pages are at ${listeningUrl(this.#open.server)}; to log in, run: hinad admin`);
    } catch (error) {
      this.#failure = `the admin pages are off: ${describeError(error)}`;
      log.warn(this.#failure);
    }
  }

  async #serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    try {
      await (await this.#handler())(request, response);
    } catch (err) {
      this.running.log.error({ err }, `the admin pages cannot be loaded: ${describeError(err)}`);
      response.writeHead(500).end();
    }
  }
}
