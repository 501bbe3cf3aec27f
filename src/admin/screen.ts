// What a screen is given, and what it answers. Screens know nothing of HTTP's cookies and headers.
import type { Logger } from 'pino';
import type { Words } from '../i18n/en/admin.js';
import type { SourceChoice } from '../manage/edit-sources.js';
import type { AntennaNode } from '../node/node.js';
import type { RefreshResult } from '../node/requests.js';

/** What the admin pages need of the daemon. */
export interface RunningNode {
  readonly node: AntennaNode;
  readonly log: Pick<Logger, 'info' | 'error'>;
  reload(): Promise<void>;
  published(): Promise<void>;
  refresh(choice: SourceChoice): Promise<RefreshResult[]>;
}

export type Fields = Record<string, string>;

export interface Request {
  running: RunningNode;
  t: Words;
  query: Fields;
  form: Fields;
  /** The address of the admin pages, as the browser knows it. */
  base: string;
}

/** What came of a form. The next page shows it once. */
export interface Message {
  text: string;
  code?: string;
  note?: string;
  /** The node's own remarks, which are in English. */
  remarks?: string[];
  isFailure?: boolean;
  undo?: { action: string; fields: Fields };
}

export interface View {
  template: string;
  variables: object;
  status?: number;
}

/** `to` is relative, like every link, and all screens are at one depth. So a proxy can put them under any path. */
export interface Redirect {
  to: string;
  message?: Message;
}

export type Reply = View | Redirect;

export interface Screen {
  /** It changes nothing and fetches nothing, since any site can send a browser here. */
  get?(request: Request): Reply | Promise<Reply>;
  post?(request: Request): Promise<Reply>;
  /** The only fields that its form may send. */
  fields?: readonly string[];
}

/** A request that gets no screen, only the words of `t.refusals` for its reason. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly reason: keyof Words['refusals'],
  ) {
    super(reason);
  }
}
