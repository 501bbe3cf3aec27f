import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';
import { onTestFinished } from 'vitest';
import { startMock } from './mock.js';

export const SECRET = 's3cr3t';

/** A webhook on loopback. `posts` are those that it took. It refuses while `refuse` returns an answer. */
export async function startHook() {
  const hook = { posts: [], tries: [], refuse: () => undefined };
  const mock = await startMock({
    async '*'(request) {
      const post = { path: request.url, headers: request.headers, body: await text(request), time: Date.now() };
      hook.tries.push(post);
      const refusal = await hook.refuse(post);
      if (!refusal) hook.posts.push(post);
      return refusal ?? { status: 204 };
    },
  });
  const messages = () => hook.posts.map(({ body }) => JSON.parse(body));
  return Object.assign(hook, {
    url: mock.url(`/${SECRET}`),
    origin: mock.url(''),
    messages,
    titles: () => messages().flatMap(({ notices }) => notices.map(({ title }) => title)),
  });
}

/** A real SMTP server on loopback, with a certificate that nobody trusts. Its refusals repeat what it was told. */
export async function startMailServer(options = {}) {
  const mails = [];
  const server = new SMTPServer({
    logger: false,
    disableReverseLookup: true,
    closeTimeout: 1,
    onAuth: ({ username, password }, _, done) =>
      password === `${SECRET}/#` ? done(null, { user: username }) : done(new Error(`${password} is wrong`)),
    async onData(stream, { envelope, secure }, done) {
      mails.push({ ...parseMail(await text(stream)), to: envelope.rcptTo.map(({ address }) => address), secure });
      done();
    },
    ...options,
  }).on('error', () => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));
  const scheme = options.secure ? 'smtps' : 'smtp';
  return { mails, smtp: `${scheme}://me:${SECRET}%2F%23@127.0.0.1:${server.server.address().port}` };
}

const fromQuotedPrintable = (encoded) =>
  Buffer.from(
    encoded.replace(/=\r\n/g, '').replace(/=([0-9A-F]{2})/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16))),
    'latin1',
  ).toString();

/** RFC 2047. */
export const decodeWords = (value) =>
  value.replace(/=\?UTF-8\?([BQ])\?([^?]*)\?=(?: (?==\?))?/g, (_, kind, word) =>
    kind === 'B' ? Buffer.from(word, 'base64').toString() : fromQuotedPrintable(word.replaceAll('_', ' ')),
  );

function parseMail(raw) {
  const [, head, body] = /^(.*?)\r\n\r\n(.*)$/s.exec(raw);
  const lines = head.replace(/\r\n[ \t]/g, ' ').split('\r\n');
  const headers = Object.fromEntries(
    lines.map((line) => /^(.*?): *(.*)/.exec(line)).map(([, name, value]) => [name.toLowerCase(), decodeWords(value)]),
  );
  const decoders = { base64: (encoded) => Buffer.from(encoded, 'base64'), 'quoted-printable': fromQuotedPrintable };
  const decode = decoders[headers['content-transfer-encoding']] ?? String;
  return { headers, text: decode(body).toString().replaceAll('\r\n', '\n') };
}
