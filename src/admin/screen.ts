// The requests that a screen gets and the replies that it returns. Screens do not deal with cookies or headers.
import type { Logger } from 'pino';
import type { Words } from '../i18n/en/admin.js';
import type { Message, Text } from '../i18n/message.js';
import type { NodeHandle } from '../manage/handle.js';
import type { CheckReport } from '../manage/records.js';
import type { AntennaNode } from '../node/node.js';

/** What the admin pages and the API need of the daemon. */
export interface RunningNode {
  readonly node: AntennaNode;
  readonly log: Pick<Logger, 'info' | 'error'>;
  /** A handle for changing the node. It holds the present settings, so each change needs a new one. */
  handle(): NodeHandle;
  /** Checks a source now. With `accept`, a page's stand-in is accepted as the page. */
  refresh(choice: string, accept?: boolean): Promise<CheckReport[]>;
}

export type Fields = Record<string, string>;

export interface Upload {
  name: string;
  bytes: Buffer;
}

export interface Request {
  running: RunningNode;
  node: AntennaNode;
  /** The words of the admin pages, in the node's language. */
  t: Words;
  query: Fields;
  form: Fields;
  files: readonly Upload[];
  /** The address of the admin pages, as the browser knows it. */
  base: string;
}

/** A message about the result of a form. The next page shows it once. */
export interface Flash {
  text: Text;
  code?: string;
  note?: string;
  remarks?: readonly Text[];
  isFailure?: boolean;
  undo?: { action: string; fields: Fields };
}

export interface View {
  template: string;
  variables: object;
  status?: number;
  hasScript?: boolean;
}

/** `to` is relative, like every link between screens, so that a proxy can serve them under any path. */
export interface Redirect {
  to: string;
  flash?: Flash;
}

export type Reply = View | Redirect | { json: Buffer };

export interface Screen {
  /** It must not change or fetch anything, since any site can send a browser here. */
  get?(request: Request): Reply | Promise<Reply>;
  post?(request: Request): Promise<Reply>;
  /** A form that sends any other field is refused. */
  fields?: readonly string[];
  /** The field that shows the mistakes that belong to no other field. */
  mainField?: string;
  /** Returns the form with what was typed, to be shown with the mistakes that `post` has thrown. */
  refused?(request: Request, mistakes: readonly Message[]): View | Promise<View>;
}

/** Refuses a request. The response shows only the words that `t.refusals` has for `reason`. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly reason: keyof Words['refusals'],
    /** A command that solves the problem. */
    readonly command?: string,
  ) {
    super(reason);
  }
}
