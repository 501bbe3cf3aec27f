// What a screen is given, and what it answers. Screens know nothing of HTTP's cookies and headers.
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
  /** For changes to the node, as it now is. */
  handle(): NodeHandle;
  /** `accept` takes what stands in for a page as the page. */
  refresh(choice: string, accept?: boolean): Promise<CheckReport[]>;
}

export type Fields = Record<string, string>;

export interface Upload {
  name: string;
  bytes: Buffer;
}

export interface Request {
  running: RunningNode;
  t: Words;
  query: Fields;
  form: Fields;
  files: readonly Upload[];
  /** The address of the admin pages, as the browser knows it. */
  base: string;
}

/** What came of a form. The next page shows it once. */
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

/** `to` is relative, like every link, and all screens are at one depth. So a proxy can put them under any path. */
export interface Redirect {
  to: string;
  flash?: Flash;
}

export type Reply = View | Redirect | { json: Buffer };

export interface Screen {
  /** It changes nothing and fetches nothing, since any site can send a browser here. */
  get?(request: Request): Reply | Promise<Reply>;
  post?(request: Request): Promise<Reply>;
  /** The only fields that its form may send. */
  fields?: readonly string[];
  /** The field that gets the mistakes that name no other. */
  mainField?: string;
  /** The form again, with what was typed. It is shown with the mistakes. */
  refused?(request: Request, mistakes: readonly Message[]): View | Promise<View>;
}

/** A request that gets no screen, only the words of `t.refusals` for its reason. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly reason: keyof Words['refusals'],
    /** What to run about it. */
    readonly command?: string,
  ) {
    super(reason);
  }
}
